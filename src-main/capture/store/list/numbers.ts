type NumberArray = Uint8Array | Uint32Array | Float32Array | Float64Array;

/** An array with room for `length` numbers: this one, or a larger copy. Room that is never written costs no memory. */
export function withRoom<T extends NumberArray>(array: T, length: number): T {
  if (array.length >= length) return array;
  const larger = new (array.constructor as new (length: number) => T)(Math.max(1024, length * 2));
  larger.set(array);
  return larger;
}

/** The first index below `length` at which `isBefore` is false. */
export function lowerBound(length: number, isBefore: (index: number) => boolean): number {
  let low = 0;
  for (let high = length; low < high; ) {
    const middle = (low + high) >>> 1;
    if (isBefore(middle)) low = middle + 1;
    else high = middle;
  }
  return low;
}
