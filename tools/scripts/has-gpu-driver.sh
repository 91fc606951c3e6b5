#!/bin/sh
# Succeeds if NVIDIA's driver seems to be installed. Its device files are only one sign, since they
# may not exist until the first program uses the driver.
for file in /dev/nvidiactl /dev/dxg /proc/driver/nvidia; do
    [ ! -e $file ] || exit 0
done
IFS=:
for folder in ${LD_LIBRARY_PATH-}; do
    [ ! -e "$folder/libcuda.so.1" ] || exit 0
done
command -v nvidia-smi >/dev/null || PATH=$PATH:/sbin:/usr/sbin ldconfig -p 2>/dev/null | grep -qF libcuda.so.1
