#!/usr/bin/env bash
# Usage: build_base.sh FOLDER, as root on Debian for x86-64.
# Makes a small system of this machine's release, from this machine's mirror, and gives it the users
# of a Raspberry Pi. It has nothing that the manual tells its reader to install.
set -euo pipefail
root=$1
release=$(. /etc/os-release && echo "$VERSION_CODENAME")
mirror=$(apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' "Codename: $release" | sed -n 1p)
: "${mirror:?apt knows no Debian mirror: run apt-get update}"

debootstrap --variant=minbase \
    --include=systemd-sysv,udev,dbus,libpam-systemd,sudo,cron,python3,linux-image-cloud-amd64 \
    "$release" "$root" "$mirror"

chroot "$root" sh -e <<'INSIDE'
groupadd --system gpio
useradd --create-home --shell /bin/bash --groups gpio,sudo,adm first
useradd --create-home --shell /bin/bash second
echo 'first ALL=(ALL) NOPASSWD: ALL' > /etc/sudoers.d/first
echo 'APT::Get::Assume-Yes "true"; APT::Install-Recommends "false";' > /etc/apt/apt.conf.d/yes
echo '/dev/vda / ext4 defaults 0 1' > /etc/fstab
echo guest > /etc/hostname
echo '127.0.0.1 localhost guest' > /etc/hosts
mkdir -p /var/log/journal
apt-get clean
INSIDE
