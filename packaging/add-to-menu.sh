#!/bin/sh
# Adds proDA Workbench, where it lies now, to this user's menu of applications. --remove takes it out again.
set -eu
here=$(cd "$(dirname "$0")" && pwd)
entry="${XDG_DATA_HOME:-$HOME/.local/share}/applications/proda-workbench.desktop"
if [ "${1:-}" = --remove ]; then
    rm -f "$entry"
    exit
fi
# The escapes that the Desktop Entry specification asks for in a quoted path.
program=$(printf '%s' "$here/proda-workbench" | sed -e 's/[\\"`$]/\\&/g' -e 's/\\/\\\\/g' -e 's/%/%%/g')
mkdir -p "$(dirname "$entry")"
cat > "$entry" <<END
[Desktop Entry]
Type=Application
Name=proDA Workbench
Comment=Find changed proteins without imputing
Exec="$program"
Icon=$here/icon.png
Terminal=false
Categories=Science;Biology;
END
echo "proDA Workbench is now in your menu of applications."
