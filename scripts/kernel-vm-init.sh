#!/bin/busybox sh
# The first process of the virtual machine of kernel-vm.sh: it makes a root of the host's folders,
# and runs the tests there. If it fails, Linux panics and QEMU exits.
set -eu

/bin/busybox --install -s /bin
export PATH=/bin
for module in /modules/*.ko; do
    insmod "$module"
done

mkdir /new
mount -t tmpfs -o mode=755 tmpfs /new
cd /new
mkdir -p dev proc root run sys var/lib var/log
mkdir -m 1777 tmp var/tmp
ln -s /run var/run
for name in bin lib lib64 sbin; do
    ln -s "usr/$name" "$name"
done
mount -t proc proc proc
mount -t sysfs sysfs sys
mount -t devtmpfs devtmpfs dev
mkdir dev/pts dev/shm
mount -t devpts devpts dev/pts
mount -t tmpfs tmpfs dev/shm
ln -s /proc/self/fd dev/fd

number=0
while read -r folder; do
    number=$((number + 1))
    mkdir -p "/new$folder"
    # Nothing changes while the tests run, so the files may be cached.
    mount -t 9p -o ro,trans=virtio,version=9p2000.L,cache=loose,msize=512000 \
        "folder$number" "/new$folder"
done </folders

# Linux loads modules on demand, as on a user's machine, but from the unpacked package.
ln -s "$(cat /kernel)" kernel
cat >modprobe <<'END'
#!/bin/sh
exec /sbin/modprobe --dirname /kernel --config /dev/null "$@"
END
chmod +x modprobe
echo /modprobe >proc/sys/kernel/modprobe

cp /tests.sh /bin/busybox .
cat >main.sh <<'END'
export PATH=/usr/sbin:/usr/bin HOME=/root LANG=C.UTF-8
# With CI=true, a test fails where it would skip for want of a testbed.
export CI=true HALO_TEST_VM=1
# Without udev there is no /dev/net/tun until its module is loaded.
/modprobe tun
ip link set lo up
sh -e /tests.sh
echo $? >/dev/ttyS1
/busybox poweroff -f
END
exec switch_root /new /bin/sh /main.sh
