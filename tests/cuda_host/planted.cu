// planted BUG: a small CUDA program, with one of the bugs that the shim exists to catch, or none.
// It exits with 0 only if its result is right and the shim has no complaint.
#include <cstdio>
#include <string>

constexpr unsigned SIZE = 64;

__global__ void reverse(int *data, bool barrier, unsigned overrun, bool leave_early)
{
    __shared__ int staged[SIZE];
    staged[threadIdx.x] = data[threadIdx.x];
    if (leave_early && threadIdx.x == 5)
        return;
    if (barrier)
        __syncthreads();
    data[threadIdx.x + overrun] = staged[SIZE - 1 - threadIdx.x];
}

__global__ void look_up(int *data, const int *table)
{
    data[threadIdx.x] = __ldg(table + threadIdx.x);
}

int main(int argc, char **argv)
{
    const std::string bug = argc > 1 ? argv[1] : "none";
    int host[SIZE], *device = nullptr;
    for (unsigned i = 0; i < SIZE; i++)
        host[i] = static_cast<int>(i + 1);
    cudaStream_t stream = nullptr;
    cudaStreamCreateWithFlags(&stream, cudaStreamNonBlocking);
    cudaMalloc(reinterpret_cast<void **>(&device), sizeof host);
    cudaMemcpyAsync(device, host, sizeof host, cudaMemcpyHostToDevice, stream);
    if (bug == "host-table")
        DM_LAUNCH(look_up, 1, SIZE, stream, device, &host[0]);
    DM_LAUNCH(reverse, 1, bug == "oversize" ? 2048 : SIZE, stream, device, bug != "barrier",
              bug == "overrun" ? 1U : 0U, bug == "divergence");
    const cudaError_t launched = cudaGetLastError();
    cudaMemcpyAsync(host, device, sizeof host, cudaMemcpyDeviceToHost, stream);
    if (bug != "synchronisation")
        cudaStreamSynchronize(stream);

    bool right = bug != "host-read" || device[0] == SIZE;
    for (unsigned i = 0; i < SIZE; i++)
        right = right && host[i] == static_cast<int>(SIZE - i);
    if (bug != "leak")
        cudaFree(device);
    cudaStreamDestroy(stream);
    const char *result = right ? "right" : "wrong result";
    fprintf(stderr, "%s\n", launched ? cudaGetErrorString(launched) : result);
    return !right;
}
