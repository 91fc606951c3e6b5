// Prints the table of docs/cuda.md from what ptxas -v said, which comes on standard input. It is
// static evidence: nothing here was timed.
extern "C" {
#include "core/check/case.h"
}

#include <cuda_occupancy.h>

#include <cstdio>
#include <iostream>
#include <map>
#include <regex>

namespace
{

struct Entry {
    const char *title, *symbol; // a part of its mangled name
    int threads;
    const dm_kernel *cases;
    const char *shape, *item;
};

const Entry ENTRIES[] = {
    {"words", "words_kernel", 128, &dm_words_cases, "bits:8/count:128", "8-bit word"},
    {"gaussian", "gaussian_kernel", 128, &dm_gaussian_cases, "count:128", "real number"},
    {"synthesis", "synthesis_kernel", 128, &dm_synthesis_cases, "tx:8/rx:8", "gain, rank 8"},
    {"response", "response_kernel", 128, &dm_response_cases, "tx:2/gamma:2", "tone, 6 paths"},
    {"multipath", "multipath_kernel", 128, &dm_multipath_cases, "paths:18/tx:2/rank:4",
     "sample, 18 paths"},
    {"fft, copy in", "fft_copy_kernelILb1", 128, &dm_fft_cases, "points:64",
     "64 points, with cuFFT"},
    {"fft, copy out", "fft_copy_kernelILb0", 128, &dm_fft_cases, "points:64",
     "64 points, with cuFFT"},
    {"encode, cyclic", "encode_cyclic", 128, &dm_encode_cases, "entries:4/words:16", "matrix of 4"},
    {"encode, Weyl", "encode_weyl", 128, &dm_encode_cases, "tx:8", "8x8 matrix"},
    {"encode, Alamouti", "encode_alamouti", 128, &dm_encode_cases, "alamouti:1/psk:2", "matrix"},
    {"transmit", "samples_kernelILb0", 128, &dm_transmit_cases, "entries:4", "matrix of 4"},
    {"transmit, Weyl", "weyl_kernelILb0ELj3", 128, &dm_transmit_cases, "tx:8/rx:8", "8x8 matrix"},
    {"propagate", "samples_kernelILb1", 128, &dm_propagate_cases, "entries:4/rank:8/count:32",
     "matrix of 4"},
    {"propagate, Weyl", "weyl_kernelILb1ELj3", 128, &dm_propagate_cases,
     "tx:8/rx:8/rank:8/count:26", "8x8 matrix"},
    {"weyl, up to 16 words", "weyl_quad", 128, &dm_weyl_cases, "tx:2/rate:2/rx:2", "2x2 word"},
    {"weyl, 4x4 rate 2", "weyl_4x4", 128, &dm_weyl_cases, "tx:4/rate:2/rx:4", "word"},
    {"weyl, 8x8 rate 1", "weyl_8x8", 128, &dm_weyl_cases, "tx:8/rx:8", "word"},
    {"weyl, 8x8 rate 2", "weyl_cosets", 512, &dm_weyl_cases, "tx:8/rate:2/rx:8", "word"},
    {"alamouti, PSK", "alamouti_kernelILj1E", 128, &dm_alamouti_cases, "psk:2/rx:2", "QPSK word"},
    {"alamouti, spectral", "alamouti_kernelILj4E", 128, &dm_alamouti_cases, "entries:3/words:8",
     "word of 8:1,1,3"},
    {"cyclic, 4 entries", "cyclic_kernelILj4E", 128, &dm_cyclic_cases, "entries:4/words:16",
     "one of 16 words"},
    {"cyclic, 16 entries", "cyclic_kernelILj16E", 128, &dm_cyclic_cases, "entries:16/words:65536",
     "one of 65,536"},
    {"count", "count_kernel", 128, &dm_count_cases, "count:128", "word"},
    {"tally", "tally_kernel", 128, &dm_tally_cases, "batch:4096", "frame"},
    {"search", "search_kernel", 128, &dm_search_cases, "entries:5/words:256/span:64", "candidate"},
    {"remap", "remap_kernel", 128, &dm_remap_cases, "count:64", "bin"},
    {"copy", "11copy_kernel", 128, &dm_copy_cases, "cells:128", "cell"},
    {"pack", "transpose_kernelILb1", 128, &dm_pack_cases, "cells:128", "cell"},
    {"unpack", "transpose_kernelILb0", 128, &dm_unpack_cases, "cells:128", "cell"},
    {"probe", "probe_kernel", 128, &dm_probe_cases, "fma:1000", "multiply-add"},
};

struct Resources {
    int registers, shared_bytes;
};

std::map<std::string, Resources> read_log()
{
    const std::regex entry("entry function '(.*)' for 'sm_(\\d+)'"), used("Used (\\d+) registers"),
        shared("(\\d+) bytes smem");
    std::map<std::string, Resources> kernels;
    std::string line, name;
    std::smatch match;
    while (std::getline(std::cin, line))
        if (std::regex_search(line, match, entry)) {
            name = match[2] == "80" ? match[1].str() : "";
        } else if (!name.empty() && std::regex_search(line, match, used)) {
            kernels[name].registers = std::stoi(match[1]);
            kernels[name].shared_bytes =
                std::regex_search(line, match, shared) ? std::stoi(match[1]) : 0;
        }
    return kernels;
}

// Resident threads over the most, on one multiprocessor of compute capability 8.0.
int occupancy_percent(Resources used, int threads)
{
    cudaOccDeviceProp device;
    device.computeMajor = 8;
    device.maxThreadsPerBlock = 1024;
    device.maxThreadsPerMultiprocessor = 2048;
    device.regsPerBlock = device.regsPerMultiprocessor = 65536;
    device.warpSize = 32;
    device.sharedMemPerBlock = 48 << 10;
    device.sharedMemPerMultiprocessor = 164 << 10;
    device.sharedMemPerBlockOptin = 163 << 10;
    device.reservedSharedMemPerBlock = 1 << 10;
    device.numSms = 1;
    cudaOccFuncAttributes function;
    function.maxThreadsPerBlock = 1024;
    function.numRegs = used.registers;
    function.sharedSizeBytes = used.shared_bytes;
    const cudaOccDeviceState state;
    cudaOccResult result = {};
    if (cudaOccMaxActiveBlocksPerMultiprocessor(&result, &device, &function, &state, threads, 0) !=
        CUDA_OCC_SUCCESS)
        throw std::runtime_error("the occupancy calculator refused");
    return 100 * result.activeBlocksPerMultiprocessor * threads /
           device.maxThreadsPerMultiprocessor;
}

void print(const Entry &entry, Resources used)
{
    dm_device host;
    dm_case c;
    dm_error error;
    if (dm_device_open(&host, "generic", 0, &error) != DM_OK ||
        dm_case_set_up(&c, entry.cases, entry.shape, &host, 1, false, &error) != DM_OK)
        throw std::runtime_error(error.message);
    dm_device_close(&host);
    const double operations = c.per_frame.operations / c.per_frame.items;
    const double bytes = (c.per_frame.bytes_read + c.per_frame.bytes_written) / c.per_frame.items;
    const char *bound = entry.cases->unbounded    ? "latency"
                        : operations < 5 * bytes  ? "memory"
                        : operations > 40 * bytes ? "arithmetic"
                                                  : "either";
    char counted[32] = "varies";
    if (!entry.cases->unbounded)
        snprintf(counted, sizeof counted, "%.0f", operations);
    printf("| %s | %d | %d | %d%% | %s | %s | %.4g | %s |\n", entry.title, used.registers,
           used.shared_bytes, occupancy_percent(used, entry.threads), entry.item, counted, bytes,
           bound);
}

} // namespace

int main()
try {
    const std::map<std::string, Resources> kernels = read_log();
    puts("| kernel | registers | shared bytes | occupancy | item | operations | bytes | bound "
         "|\n|---|--:|--:|--:|---|--:|--:|---|");
    for (const Entry &entry : ENTRIES) {
        const auto found = std::find_if(kernels.begin(), kernels.end(), [&](const auto &k) {
            return k.first.find(entry.symbol) != std::string::npos;
        });
        if (found == kernels.end())
            throw std::runtime_error(std::string("no sm_80 kernel is named like ") + entry.symbol);
        print(entry, found->second);
    }
    return 0;
} catch (const std::exception &failure) {
    std::cerr << "cuda_table: " << failure.what() << "\n";
    return 1;
}
