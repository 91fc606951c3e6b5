// Device memory as pages of its own. Each allocation ends against a page that is never readable,
// and under ASan the bytes before it are poisoned. It starts as NaNs, not zeroes.
#include "tests/cuda_host/internal.h"

#include <map>
#include <sys/mman.h>
#include <unistd.h>

#if __has_include(<sanitizer/asan_interface.h>)
#include <sanitizer/asan_interface.h>
#else
#define ASAN_POISON_MEMORY_REGION(address, bytes)
#define ASAN_UNPOISON_MEMORY_REGION(address, bytes)
#endif

namespace cuda_host
{
namespace
{

struct Allocation {
    char *pages; // the usable ones, between two guards
    size_t page_bytes, bytes;
};

std::map<const char *, Allocation> allocations;
size_t allocated;
const size_t PAGE = sysconf(_SC_PAGESIZE);

} // namespace

size_t claimed_free_bytes()
{
    const char *size = getenv("CUDA_HOST_FREE");
    return size ? std::stoull(size) - allocated : size_t{32} << 20;
}

void *allocate_device_memory(size_t bytes)
{
    const char *limit = getenv(getenv("CUDA_HOST_FREE") ? "CUDA_HOST_FREE" : "CUDA_HOST_MEMORY");
    if (should_fail("allocation") ||
        allocated + bytes > (limit ? std::stoull(limit) : size_t{4} << 30))
        return nullptr;
    const size_t padded = (bytes + 63) / 64 * 64, page_bytes = (padded + PAGE - 1) / PAGE * PAGE;
    void *mapping =
        mmap(nullptr, page_bytes + 2 * PAGE, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (mapping == MAP_FAILED) // NOLINT(performance-no-int-to-ptr)
        return nullptr;
    char *pages = static_cast<char *>(mapping) + PAGE, *address = pages + page_bytes - padded;
    mprotect(pages, page_bytes, PROT_READ | PROT_WRITE);
    std::memset(pages, 0xFF, page_bytes);
    mprotect(pages, page_bytes, PROT_NONE);
    ASAN_POISON_MEMORY_REGION(pages, page_bytes - padded);
    allocations[address] = {pages, page_bytes, bytes};
    allocated += bytes;
    count_handle(1);
    return address;
}

void free_device_memory(void *address)
{
    const auto found = allocations.find(static_cast<char *>(address));
    if (found == allocations.end())
        violation("cudaFree of what cudaMalloc did not give");
    const Allocation &a = found->second;
    ASAN_UNPOISON_MEMORY_REGION(a.pages, PAGE);
    munmap(a.pages - PAGE, a.page_bytes + 2 * PAGE);
    allocated -= a.bytes;
    allocations.erase(found);
    count_handle(-1);
}

void open_device_memory(bool open)
{
    for (const auto &[address, a] : allocations)
        mprotect(a.pages, a.page_bytes, open ? PROT_READ | PROT_WRITE : PROT_NONE);
}

void require_device_memory(const void *address, size_t bytes)
{
    const char *start = static_cast<const char *>(address);
    auto after = allocations.upper_bound(start);
    if (after == allocations.begin() ||
        (--after, start + bytes > after->first + after->second.bytes))
        violation("an access of " + std::to_string(bytes) +
                  " bytes that is not inside device memory");
}

} // namespace cuda_host
