#!/bin/bash
# Builds build/epicard_VERSION_ARCHITECTURE.deb, having installed what that needs.
set -euo pipefail
cd "$(dirname "$(readlink -f "$0")")/../.."
# shellcheck source=data/setup/prepare.sh
. data/setup/prepare.sh
install_packages data/setup/packages.txt
build_in build
umask 022

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
root=$work/debian/epicard
meson install -C build --quiet --no-rebuild --destdir "$root"
library=$(find "$root" -type f -name 'libepicard.so.*')
strip --strip-unneeded "$root/usr/bin/epicard" "$library"
chmod 644 "$library"
gzip -9n "$root/usr/share/man/man1/epicard.1"
echo "Epicard is under the GNU GPL, version 3 or later: see /usr/share/common-licenses/GPL-3." \
  >"$root/usr/share/doc/epicard/copyright"

touch "$work/debian/control"
libraries=$(cd "$work" && dpkg-shlibdeps -O "$root/usr/bin/epicard" "$library" 2>/dev/null | sed 's/^shlibs:Depends=//')
version=$("$root/usr/bin/epicard" --version | cut -d' ' -f2)
architecture=$(dpkg --print-architecture)
mkdir "$root/DEBIAN"
# GL, icons and fonts are loaded as the program runs, so dpkg-shlibdeps does not see them.
cat >"$root/DEBIAN/control" <<CONTROL
Package: epicard
Version: $version
Architecture: $architecture
Maintainer: The Epicard project
Installed-Size: $(du -sk "$root" | cut -f1)
Depends: $libraries, libgl1, libegl1, libgl1-mesa-dri, adwaita-icon-theme, librsvg2-common, fonts-dejavu-core, python3-numpy
Recommends: fonts-noto-core, fonts-noto-cjk, udev
Suggests: python3-distributed
Section: science
Priority: optional
Description: cardiac mapping workstation
 Epicard acquires up to 1024 electrograms, marks their activation, draws an
 isochronal map for every beat, and records sessions that survive a crash.
 It comes with a library for C and for Python.
 It is not a certified medical device.
CONTROL
cat >"$root/DEBIAN/postinst" <<'SCRIPT'
#!/bin/sh
# A front end that is plugged in already gets its permissions without a restart.
if [ -S /run/udev/control ]; then
  udevadm control --reload && udevadm trigger --subsystem-match=usb
fi
exit 0
SCRIPT
chmod 755 "$root/DEBIAN/postinst"
echo "activate-noawait ldconfig" >"$root/DEBIAN/triggers"
echo "libepicard 1 epicard (>= $version)" >"$root/DEBIAN/shlibs"
package=build/epicard_${version}_$architecture.deb
dpkg-deb --root-owner-group --build "$root" "$package" >&2
echo "$package"
