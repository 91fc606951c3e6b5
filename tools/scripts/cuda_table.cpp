// Prints the table of docs/cuda.md from what ptxas -v said, which comes on standard input. It is
// static evidence: nothing here was timed.
extern "C" {
#include "core/backend/registry.h"
#include "tools/check/case.h"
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
    {"words", "12words_kernel", 128, &dm_words_cases, "bits:8/count:128", "8-bit word"},
    {"gaussian", "15gaussian_kernel", 128, &dm_gaussian_cases, "count:128", "real number"},
    {"words, fast", "fast_words_kernel", 128, &dm_words_cases, "fast:1/bits:8/count:128",
     "8-bit word"},
    {"gaussian, fast", "fast_gaussian_kernel", 128, &dm_gaussian_cases, "fast:1/count:128",
     "real number"},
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
    {"colour", "colour_kernel", 128, &dm_colour_cases, "tx:8/rx:8/rank:8", "draw, 8x8"},
    {"adjoint", "adjoint_kernel", 128, &dm_adjoint_cases, "order:8", "8x8 matrix"},
    {"encode, unitary", "encode_unitary", 128, &dm_encode_cases, "order:4/words:256", "4x4 matrix"},
    {"unitary", "14unitary_kernelILj128E", 128, &dm_unitary_cases, "order:4/words:256/rx:4",
     "one of 256 words"},
    {"metrics", "metrics_kernelILj64E", 128, &dm_metrics_cases, "tx:8/rx:8", "8x8 Weyl word"},
    {"llrs", "llrs_kernel", 128, &dm_llrs_cases, "bits:8", "word of 8 bits"},
    {"tilt", "tilt_kernel", 128, &dm_tilt_cases, "size:8/rx:8/count:4", "pair of 8x8"},
    {"weigh", "weigh_kernel", 128, &dm_weigh_cases, "size:8/rx:8/count:4", "pair of 8x8"},
    {"propagate, by symbol", "by_symbol_kernelILb1", 128, &dm_propagate_cases,
     "symbol:1/tx:8/rx:8/rank:8/count:26", "8x8 matrix"},
    {"pick_words", "pick_words_kernel", 128, &dm_pick_words_cases, "words:120/count:128", "word"},
    {"replay", "dm_replay_args", 128, &dm_replay_cases, "gains:64", "gain"},
    {"oscillator", "oscillator_kernel", 128, &dm_oscillator_cases, "walk:1/count:128", "symbol"},
    {"mix", "mix_kernel", 128, &dm_mix_cases, "count:16/rx:8", "sample"},
    {"extrinsic", "extrinsic_kernel", 128, &dm_extrinsic_cases, "bits:8", "word of 8 bits"},
    {"information", "information_kernel", 128, &dm_information_cases, "bits:8/count:16", "bit"},
    {"ldpc_encode", "ldpc_encode_kernel", 128, &dm_ldpc_encode_cases, "k:1056/n:2112", "coded bit"},
    {"ldpc_decode, 5G", "ldpc_lifted_kernel", 256, &dm_ldpc_decode_cases, "k:288/n:576",
     "edge, once"},
    {"ldpc_decode, any checks", "ldpc_unlifted_kernel", 128, &dm_ldpc_decode_cases,
     "checks:288/n:576", "edge, once"},
    {"count_blocks", "count_blocks_kernel", 128, &dm_count_blocks_cases, "cells:33", "cell"},
};

// A row stands for all of the kernels with this in their names, and gives the worst of them.
const struct {
    const char *title, *symbol;
} FUSED_LINKS[] = {{"Weyl 2×2", "PauliMatrixILj1E"},
                   {"Weyl 4×4", "MatrixILj2E"},
                   {"Weyl 8×8", "PauliMatrixILj3E"},
                   {"Alamouti", "alamouti_link_kernel"},
                   {"DSFM", "dsfm_link_kernel"}};
constexpr int USUAL_THREADS = 128, LEAST_OCCUPANCY = 25;

struct Architecture {
    int major, minor, resident_threads, shared_kib;
};
constexpr Architecture SM_80 = {
    .major = 8, .minor = 0, .resident_threads = 2048, .shared_kib = 164};
constexpr Architecture SM_89 = {
    .major = 8, .minor = 9, .resident_threads = 1536, .shared_kib = 100};

struct Resources {
    int registers, shared_bytes, stack_bytes;
};
using Kernels = std::map<std::string, Resources>;

// By architecture, as "80".
std::map<std::string, Kernels> read_log()
{
    const std::regex entry("entry function '(.*)' for 'sm_(\\d+)'"), used("Used (\\d+) registers"),
        shared("(\\d+) bytes smem"), stack("(\\d+) bytes stack frame");
    std::map<std::string, Kernels> architectures;
    Resources *kernel = nullptr;
    std::string line;
    std::smatch match;
    while (std::getline(std::cin, line)) {
        if (std::regex_search(line, match, entry))
            kernel = &architectures[match[2]][match[1]];
        if (kernel && std::regex_search(line, match, stack))
            kernel->stack_bytes = std::stoi(match[1]);
        if (kernel && std::regex_search(line, match, used))
            kernel->registers = std::stoi(match[1]);
        if (kernel && std::regex_search(line, match, shared))
            kernel->shared_bytes = std::stoi(match[1]);
    }
    return architectures;
}

Resources most_used(const Kernels &kernels, const char *symbol)
{
    Resources most = {};
    for (const auto &[name, used] : kernels)
        if (name.find(symbol) != std::string::npos) {
            most.registers = std::max(most.registers, used.registers);
            most.shared_bytes = std::max(most.shared_bytes, used.shared_bytes);
            most.stack_bytes = std::max(most.stack_bytes, used.stack_bytes);
        }
    if (!most.registers)
        throw std::runtime_error(std::string("sm_80 and sm_89 must both have a kernel like ") +
                                 symbol);
    return most;
}

// Resident threads over the most, on one multiprocessor.
int occupancy_percent(Resources used, int threads, Architecture architecture = SM_80)
{
    cudaOccDeviceProp device;
    device.computeMajor = architecture.major;
    device.computeMinor = architecture.minor;
    device.maxThreadsPerBlock = 1024;
    device.maxThreadsPerMultiprocessor = architecture.resident_threads;
    device.regsPerBlock = device.regsPerMultiprocessor = 65536;
    device.warpSize = 32;
    device.sharedMemPerBlock = 48 << 10;
    device.sharedMemPerMultiprocessor = architecture.shared_kib << 10;
    device.sharedMemPerBlockOptin = (architecture.shared_kib - 1) << 10;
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
    const char *bound = "either";
    if (entry.cases->unbounded)
        bound = "latency";
    else if (operations < 5 * bytes)
        bound = "memory";
    else if (operations > 40 * bytes)
        bound = "arithmetic";
    char counted[32] = "varies";
    if (!entry.cases->unbounded)
        snprintf(counted, sizeof counted, "%.0f", operations);
    printf("| %s | %d | %d | %d%% | %s | %s | %.4g | %s |\n", entry.title, used.registers,
           used.shared_bytes, occupancy_percent(used, entry.threads), entry.item, counted, bytes,
           bound);
}

void print_fused_links(const Kernels &sm_80, const Kernels &sm_89)
{
    puts(
        "\n| fused link | registers | shared bytes | stack and local | occupancy, sm_80 | sm_89 |\n"
        "|---|--:|--:|--:|--:|--:|");
    for (const auto &link : FUSED_LINKS) {
        const Resources used = most_used(sm_80, link.symbol);
        const int on_80 = occupancy_percent(used, USUAL_THREADS, SM_80);
        const int on_89 = occupancy_percent(most_used(sm_89, link.symbol), USUAL_THREADS, SM_89);
        printf("| %s | %d | %d | %d | %d%% | %d%% |\n", link.title, used.registers,
               used.shared_bytes, used.stack_bytes, on_80, on_89);
    }
}

// Names each kernel that has a stack or too low an occupancy, and returns whether there is none.
bool all_keep_to_limits(const Kernels &kernels, Architecture architecture)
{
    bool good = true;
    for (const auto &[name, used] : kernels) {
        int threads = USUAL_THREADS;
        for (const Entry &entry : ENTRIES)
            threads = name.find(entry.symbol) == std::string::npos ? threads : entry.threads;
        const int occupancy = occupancy_percent(used, threads, architecture);
        if (!used.stack_bytes && occupancy >= LEAST_OCCUPANCY)
            continue;
        fprintf(stderr, "cuda_table: %s has %d bytes of stack and %d%% occupancy on sm_%d%d\n",
                name.c_str(), used.stack_bytes, occupancy, architecture.major, architecture.minor);
        good = false;
    }
    return good;
}

} // namespace

int main()
try {
    std::map<std::string, Kernels> kernels = read_log();
    puts("| kernel | registers | shared bytes | occupancy | item | operations | bytes | bound "
         "|\n|---|--:|--:|--:|---|--:|--:|---|");
    for (const Entry &entry : ENTRIES)
        print(entry, most_used(kernels["80"], entry.symbol));
    print_fused_links(kernels["80"], kernels["89"]);
    const bool good_on_80 = all_keep_to_limits(kernels["80"], SM_80);
    const bool good_on_89 = all_keep_to_limits(kernels["89"], SM_89);
    return good_on_80 && good_on_89 ? 0 : 1;
} catch (const std::exception &failure) {
    std::cerr << "cuda_table: " << failure.what() << "\n";
    return 1;
}
