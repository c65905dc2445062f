#!/usr/bin/env bash
# Puts what smoke.test.ts needs into out/windows: Windows's Node, its SQLite binding and a Wine prefix (800 MB).
# Needs micromamba, and Debian's wine64 and binutils-mingw-w64-x86-64.
set -euo pipefail
cd "$(dirname "$0")/../.."
folder=$PWD/out/windows
mkdir -p "$folder"

if [ ! -e "$folder/node/node.exe" ]; then
  micromamba create -y -q -p "$folder/node" --platform win-64 --override-channels -c conda-forge --no-deps nodejs=20
fi

# npm installs only the binding for the machine that it runs on, unless forced.
libsql=$(node -p "require('./package-lock.json').packages['node_modules/libsql'].version")
npm install --prefix "$folder" --no-save --force --ignore-scripts --no-audit --no-fund --loglevel=error \
  "@libsql/win32-x64-msvc@$libsql"

if [ ! -e "$folder/ready" ]; then
  export WINEPREFIX=$folder/prefix WINEDEBUG=-all WINEDLLOVERRIDES='mscoree,mshtml='
  # Node refuses Windows 7, which Wine claims to be at first.
  /usr/lib/wine/wine64 winecfg -v win10
  /usr/lib/wine/wineserver --wait
  # libsql takes its random numbers from a library that Windows 10 has and Wine 8 lacks. An older call does the same.
  library=$WINEPREFIX/drive_c/windows/system32/bcryptprimitives.dll
  if [ ! -e "$library" ]; then
    printf 'EXPORTS\nProcessPrng = advapi32.SystemFunction036\n' >"$folder/random.def"
    x86_64-w64-mingw32-ld --shared --entry 0 -o "$library" "$folder/random.def"
  fi
  touch "$folder/ready"
fi
