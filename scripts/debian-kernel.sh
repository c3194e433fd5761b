#!/bin/sh
# Unpacks Debian's current kernel into a folder, unless it is there: debian-kernel.sh FOLDER
#
# Nothing is installed, so the machine's own kernel and boot loader stay as they are.
set -eu

folder=$1
[ ! -d "$folder" ] || exit 0
sudo=sudo
[ "$(id -u)" != 0 ] || sudo=

download() {
    package=$(LC_ALL=C apt-cache depends linux-image-amd64 2>/dev/null |
        sed -n 's/.*Depends: \(linux-image-.*\)/\1/p' | head -n 1)
    # apt's own user may not write here, and apt would warn of that.
    [ -n "$package" ] && (cd "$draft" && apt-get -qq -o APT::Sandbox::User=root download "$package")
}

# An interrupted run must not leave what the next would take for a whole kernel.
draft=$folder.draft
rm -rf "$draft"
mkdir -p "$draft"
echo "Downloading Debian's kernel into $folder"
# apt's lists may be missing, or name a version that is gone.
if ! download && ! { $sudo apt-get -qq update && download; }; then
    echo "apt cannot download linux-image-amd64. These tests need Debian on x86-64." >&2
    exit 1
fi
dpkg-deb --extract "$draft"/*.deb "$draft"
rm "$draft"/*.deb
# From Debian 13 the modules are under /usr.
[ -e "$draft/lib" ] || ln -s usr/lib "$draft/lib"
depmod --basedir "$draft" "$(ls "$draft/lib/modules")"
mv "$draft" "$folder"
