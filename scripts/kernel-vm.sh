#!/bin/sh
# Runs pytest on Debian's kernel in QEMU, and exits as pytest did: kernel-vm.sh PYTEST-ARGUMENT...
#
# Run it from the top of the checkout. It needs neither root nor KVM. The virtual machine has no
# network card, and can only read this one's files. kernel-vm-init.sh is its first process.
set -eu

seconds=${HALO_VM_SECONDS:-3600}
PATH=$PATH:/usr/sbin:/sbin
checkout=$(pwd -P)
kernel=$checkout/.kernel_cache/linux

if [ "$(uname -m)" != x86_64 ]; then
    echo "The virtual machine runs this machine's programs, so this one must be x86-64." >&2
    exit 1
fi
sh scripts/debian-kernel.sh "$kernel"
version=$(ls "$kernel/lib/modules")

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
trap 'exit 130' INT TERM HUP
initramfs=$work/initramfs
mkdir -p "$initramfs/bin" "$initramfs/modules"
cp "$(command -v busybox)" "$initramfs/bin/"
install -m 755 scripts/kernel-vm-init.sh "$initramfs/init"

# The modules that it needs to mount our folders, numbered in the order of loading.
modprobe --dirname "$kernel" --set-version "$version" --config /dev/null --show-depends \
    --all virtio_pci 9pnet_virtio 9p |
    sed -n 's/^insmod \(.*[^ ]\) *$/\1/p' | awk '!seen[$0]++ { print 100 + NR, $0 }' |
    while read -r number module; do
        xz --decompress --force --stdout "$module" >"$initramfs/modules/$number.ko"
    done

quoted() {
    printf "'%s' " "$(printf %s "$1" | sed "s/'/'\\\\''/g")"
}

# Unless it is told which plug-ins to load, pytest spends a minute on those that it has no use for.
{
    echo "cd $(quoted "$checkout")"
    printf 'PYTEST_DISABLE_PLUGIN_AUTOLOAD=1 .venv/bin/python -m pytest -p pytest_timeout '
    printf -- '-p xdist.plugin -p no:cacheprovider --timeout=900 --color=no --verbose -raP '
    for argument; do quoted "$argument"; done
    echo
} >"$initramfs/tests.sh"
echo "$kernel" >"$initramfs/kernel"

# Each folder has the same path inside. The nth line of `folders` has the 9p tag "folderN".
python=$(.venv/bin/python -c 'import sys; print(sys.base_prefix)')
printf '%s\n' /usr /etc "$python" "$checkout" | awk '!seen[$0]++' >"$initramfs/folders"
set --
number=0
while read -r folder; do
    number=$((number + 1))
    options=security_model=none,readonly=on,multidevs=remap
    set -- "$@" -virtfs "local,path=$(echo "$folder" | sed 's/,/,,/g'),mount_tag=folder$number,$options"
done <"$initramfs/folders"
(cd "$initramfs" && find . | cpio --quiet --create --format=newc) >"$work/initramfs.cpio"

# The first serial port is the console, and the second brings back pytest's exit status.
echo "Starting Linux $version in QEMU, for $seconds s at most"
ended=0
timeout --foreground --kill-after=10 "$seconds" qemu-system-x86_64 \
    -accel tcg -cpu Nehalem -smp 1 -m 2G -nodefaults -nic none -display none -no-reboot \
    -serial stdio -serial "file:$work/status" \
    -kernel "$kernel/boot/vmlinuz-$version" -initrd "$work/initramfs.cpio" \
    -append "console=ttyS0 loglevel=3 panic=-1 mitigations=off" "$@" </dev/null || ended=$?

status=$(tr -cd 0-9 <"$work/status" || true)
[ -z "$status" ] || exit "$status"
if [ "$ended" = 124 ]; then
    echo "The tests took more than $seconds s. Set HALO_VM_SECONDS to allow more." >&2
else
    echo "The virtual machine stopped before the tests had ended." >&2
fi
exit 1
