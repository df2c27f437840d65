#!/usr/bin/env bash
# Unpacks Debian's kernel into the user's cache for the pppd test. Installing it would change how the machine boots.
set -euo pipefail
target="${XDG_CACHE_HOME:-$HOME/.cache}/thinlink/kernel"
[ -d "$target/boot" ] && exit 0

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"
apt-get download "$(apt-cache depends linux-image-amd64 | awk '/Depends: linux-image/ { print $2; exit }')"
mkdir root
dpkg-deb --fsys-tarfile ./*.deb | tar -x -C root --wildcards '*/boot/vmlinuz-*' '*/drivers/net/ppp/*' '*/drivers/net/slip/*'
mkdir -p "$(dirname "$target")"
mv root "$target"
