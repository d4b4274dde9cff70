appId: dev.tapline.app
productName: Tapline
artifactName: tapline-${version}-${os}-${arch}.${ext}
icon: src-main/hosts/desktop/icon.png
publish: null

files:
  - out/{main,preload,renderer}/**
  # Bundled into the build. They are dependencies only for the library's types.
  - "!node_modules/{zod,re2js}/**"
  - "!node_modules/@jitl/**"

# QuickJS loads its WebAssembly with import(), which cannot always see into the archive. Node finds it beside it.
extraResources:
  - from: node_modules/@jitl
    to: node_modules/@jitl

# libsql ships one Node-API binary for Node and Electron alike.
npmRebuild: false
asarUnpack:
  - "**/*.node"

electronFuses:
  runAsNode: false
  enableNodeOptionsEnvironmentVariable: false
  enableNodeCliInspectArguments: false
  enableEmbeddedAsarIntegrityValidation: true
  onlyLoadAppFromAsar: true
  grantFileProtocolExtraPrivileges: false
  # Changing fuses breaks the ad hoc signature, without which Apple silicon runs nothing.
  resetAdHocDarwinSignature: true

fileAssociations:
  - ext: tapline
    name: Tapline capture
    mimeType: application/x-tapline
    role: Editor
  - ext: har
    name: HTTP Archive
    mimeType: application/x-har
    role: Viewer
    rank: Alternate

mac:
  target: dmg
  category: public.app-category.developer-tools
  extendInfo:
    NSLocalNetworkUsageDescription: Tapline relays traffic to and from the devices on your network.

win:
  # libsql has no build for Windows on ARM, which runs this one in emulation.
  target: { target: nsis, arch: x64 }
  # libsql needs this, and Windows does not come with it.
  extraFiles:
    - from: ${env.SystemRoot}/System32/vcruntime140.dll
      to: vcruntime140.dll

nsis:
  # electron-builder registers file associations only for all users.
  perMachine: true
  oneClick: false

linux:
  target: AppImage
  category: Development
  executableName: tapline
