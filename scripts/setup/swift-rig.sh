#!/usr/bin/env bash
# The part of swift-rig.ts that needs root. It runs in a mount namespace of its own, so nothing stays mounted.
#   install ROOT MIRROR PACKAGE...
#   enter ROOT UID:GID FOLDER... -- COMMAND...
set -euo pipefail

bind() {
  mkdir -p "$root$2"
  mount "$1" "$2" "$root$2"
}

bind_system() {
  for folder in /proc /dev /sys; do bind --rbind "$folder"; done
}

# It is built under another name and renamed, so that half a system is never taken for a whole one.
bootstrap() {
  local partial="$root.partial"
  rm -rf --one-file-system "$partial"
  unshare --mount debootstrap --variant=minbase --include=ca-certificates trixie "$partial" "$1" >/dev/null
  cp -rL /etc/apt/apt.conf.d/. "$partial/etc/apt/apt.conf.d/"
  # Hooks name programs that only this system has.
  grep -lZ -e '-Invoke' -e 'Pre-Install-Pkgs' "$partial"/etc/apt/apt.conf.d/* | xargs -0 rm -f
  if [[ -d /usr/local/share/ca-certificates ]]; then
    cp -rL /usr/local/share/ca-certificates "$partial/usr/local/share/"
    chroot "$partial" update-ca-certificates >/dev/null
  fi
  mv "$partial" "$root"
}

# The list of packages is written last: a rig that lacks it is finished by the next run.
install() {
  local mirror=$1
  shift
  export DEBIAN_FRONTEND=noninteractive LC_ALL=C TMPDIR=/tmp
  exec 9>"$root.lock"
  flock 9
  [[ -d $root ]] || bootstrap "$mirror"
  bind_system
  cp -L /etc/resolv.conf /etc/hosts "$root/etc/"
  printf '#!/bin/sh\nexit 101\n' >"$root/usr/sbin/policy-rc.d"
  chmod +x "$root/usr/sbin/policy-rc.d"
  chroot "$root" dpkg --configure --pending >/dev/null
  chroot "$root" apt-get -qq update
  chroot "$root" apt-get -qq install --yes --fix-broken --no-install-recommends -o Dpkg::Options::=--force-unsafe-io "$@" >/dev/null
  chroot "$root" apt-get clean
  mkdir -p "$root/var/cache/lldb-zombie"
  chmod 1777 "$root/var/cache/lldb-zombie"
  sync --file-system "$root"
  printf '%s\n' "$@" >"$root/packages"
}

enter() {
  local user=$1
  shift
  bind_system
  for file in /etc/passwd /etc/group; do [[ $user == 0:* ]] || mount --bind "$file" "$root$file"; done
  while [[ $1 != -- ]]; do
    bind --bind "$1"
    shift
  done
  shift
  exec chroot --userspec="$user" "$root" env --chdir="$PWD" "$@"
}

action=$1
root=$2
shift 2
case $action in
  install) install "$@" ;;
  enter) enter "$@" ;;
  *) exit 2 ;;
esac
