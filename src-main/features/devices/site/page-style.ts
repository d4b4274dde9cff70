export const PAGE_STYLE = `
:root { color-scheme: light dark; --bg: #f4f5f8; --card: #fff; --line: #dfe2e8; --text: #1a1e26; --muted: #596171;
  --accent: #2156cf; --on-accent: #fff; --good: #146c38; --bad: #875000 }
@media (prefers-color-scheme: dark) {
  :root { --bg: #121418; --card: #1d2027; --line: #30353f; --text: #e4e7ec; --muted: #a0a8b7;
    --accent: #84adff; --on-accent: #0e1626; --good: #63cd8c; --bad: #e9b558 }
}
* { box-sizing: border-box; margin: 0 }
body { background: var(--bg); color: var(--text); font: 16px/1.45 -apple-system, system-ui, sans-serif }
main { display: grid; gap: 12px; max-width: 560px; margin: auto; padding: 24px 16px 40px }
h1 { font-size: 24px; line-height: 1.2 }
h2 { font-size: 17px }
a { color: var(--accent) }
section { display: grid; gap: 10px; padding: 16px; border: 1px solid var(--line); border-radius: 14px;
  background: var(--card) }
nav { display: flex; padding: 3px; border-radius: 11px; background: var(--line) }
nav a { flex: 1; padding: 9px 4px; border-radius: 8px; color: var(--text); text-align: center; text-decoration: none }
nav a[aria-current] { background: var(--card); font-weight: 600 }
ol { display: grid; gap: 6px; padding-left: 22px }
dl { display: grid; grid-template-columns: auto 1fr; gap: 2px 16px; align-items: baseline }
dt, small, header p { color: var(--muted) }
small { font-size: 14px }
code, dd { font-family: ui-monospace, Menlo, Consolas, monospace; overflow-wrap: anywhere }
code { font-size: 13px }
dd { font-size: 18px; font-weight: 600; -webkit-user-select: all; user-select: all }
.button { padding: 12px; border: 1px solid var(--accent); border-radius: 10px; background: var(--accent);
  color: var(--on-accent); font: inherit; font-weight: 600; text-align: center; text-decoration: none }
button.button { border-color: var(--line); background: none; color: var(--accent) }
.check { display: flex; gap: 10px }
.check::before { content: '…'; flex: none; width: 22px; height: 22px; border: 1.5px solid; border-radius: 50%;
  color: var(--muted); font-size: 13px; font-weight: 700; line-height: 19px; text-align: center }
.check[data-ok='true']::before { content: '✓'; color: var(--good) }
.check[data-ok='false']::before { content: '!'; color: var(--bad) }
`;
