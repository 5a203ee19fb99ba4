#!/bin/sh
# Adds proDA Workbench, where it lies now, to this user's menu of applications, and has it open .proda files.
# --remove takes it out again.
set -eu
here=$(cd "$(dirname "$0")" && pwd)
data="${XDG_DATA_HOME:-$HOME/.local/share}"
entry="$data/applications/proda-workbench.desktop"
kind="$data/mime/packages/proda-workbench.xml"
announce() {
    update-mime-database "$data/mime" 2>/dev/null || true
    update-desktop-database "$data/applications" 2>/dev/null || true
}
if [ "${1:-}" = --remove ]; then
    rm -f "$entry" "$kind"
    announce
    exit
fi
# The escapes that the Desktop Entry specification asks for in a quoted path.
program=$(printf '%s' "$here/proda-workbench" | sed -e 's/[\\"`$]/\\&/g' -e 's/\\/\\\\/g' -e 's/%/%%/g')
mkdir -p "$(dirname "$entry")" "$(dirname "$kind")"
cat > "$kind" <<END
<?xml version="1.0"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="application/x-proda-project">
    <comment>proDA Workbench project</comment>
    <glob pattern="*.proda"/>
  </mime-type>
</mime-info>
END
cat > "$entry" <<END
[Desktop Entry]
Type=Application
Name=proDA Workbench
Comment=Find changed proteins without imputing
Exec="$program" %f
MimeType=application/x-proda-project;
Icon=$here/icon.png
Terminal=false
Categories=Science;Biology;
END
announce
echo "proDA Workbench is now in your menu of applications."
