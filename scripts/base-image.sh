#!/usr/bin/env bash
# base-image.sh ROOTFS: makes the files of a stand-in for node:24-slim, for a machine that can't pull images.
# Like the original, it is a minimal Debian with Node in /usr/local and a "node" user, and has no compiler or git.
source "$(dirname "$0")/../.ci/lib.sh"
rootfs=$1

debootstrap --variant=minbase --include=ca-certificates bookworm "$rootfs"
rm -rf "${rootfs:?}"/usr/local "$rootfs"/var/cache/apt/archives/*.deb
conda_forge "$rootfs/usr/local" --relocate-prefix /usr/local --always-copy nodejs=24
chroot "$rootfs" useradd --uid 1000 --create-home node

# The build reaches packages as this machine does, which may be through a mirror with its own certificate.
cp /etc/ssl/certs/ca-certificates.crt "$rootfs/etc/ssl/host-certificates.crt"
apt-config dump | sed -n -E '/^Acquire::(Check-|https?::Proxy)/p' >"$rootfs/etc/apt/apt.conf.d/99host"
