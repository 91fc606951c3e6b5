// Intel's MKL, which is loaded only if it is there: from MKL_LIBRARY, or wherever the loader looks.
// Its few entry points and constants are declared here, so that building needs none of it.
#include "bench/peers/peers.h"

#include <dlfcn.h>

namespace peers
{
namespace
{

constexpr int DFTI_NUMBER_OF_TRANSFORMS = 7, DFTI_PLACEMENT = 11, DFTI_INPUT_DISTANCE = 14,
              DFTI_OUTPUT_DISTANCE = 15, DFTI_COMPLEX = 32, DFTI_NOT_INPLACE = 44;

void *library()
{
    static void *const handle = [] {
        const char *path = getenv("MKL_LIBRARY");
        void *found = nullptr;
        for (const char *name : {path, "libmkl_rt.so.3", "libmkl_rt.so.2"})
            found = found || !name || !*name ? found : dlopen(name, RTLD_NOW | RTLD_DEEPBIND);
        return found;
    }();
    return handle;
}

template <typename Function>
Function *entry(const char *name)
{
    void *address = dlsym(library(), name);
    if (!address)
        throw std::runtime_error(std::string("MKL has no ") + name);
    return reinterpret_cast<Function *>(address);
}

void require(long status, const char *what)
{
    if (status != 0)
        throw std::runtime_error(std::string("MKL failed at ") + what);
}

} // namespace

std::string mkl_version()
{
    if (!library())
        return "";
    char text[200] = {};
    entry<void(char *, int)>("MKL_Get_Version_String")(text, sizeof text - 1);
    const std::string whole = text;
    const size_t start = whole.find("Version ") + sizeof "Version";
    return "MKL " + whole.substr(start, whole.find_first_of("- ", start) - start);
}

Sgemm *mkl_sgemm()
{
    return entry<Sgemm>("cblas_sgemm");
}

JobPointer mkl_fft(int points, int batch)
{
    void *plan = nullptr;
    require(
        entry<long(void **, int, long)>("DftiCreateDescriptor_s_1d")(&plan, DFTI_COMPLEX, points),
        "making a plan");
    const std::shared_ptr<void> kept(
        plan, [](void *unwanted) { entry<long(void **)>("DftiFreeDescriptor")(&unwanted); });
    auto *const set = entry<long(void *, int, ...)>("DftiSetValue");
    require(set(plan, DFTI_PLACEMENT, DFTI_NOT_INPLACE), "the placement");
    require(set(plan, DFTI_NUMBER_OF_TRANSFORMS, long{batch}), "the batch");
    require(set(plan, DFTI_INPUT_DISTANCE, long{points}), "the input's distance");
    require(set(plan, DFTI_OUTPUT_DISTANCE, long{points}), "the output's distance");
    require(entry<long(void *)>("DftiCommitDescriptor")(plan), "committing a plan");
    const auto in = random_floats(size_t{2} * points * batch),
               out = random_floats(size_t{2} * points * batch);
    auto *const forward = entry<long(void *, void *, ...)>("DftiComputeForward");
    require(forward(plan, in.get(), out.get()), "a transform");
    return std::make_unique<Loop>(batch, [=] { forward(kept.get(), in.get(), out.get()); });
}

JobPointer mkl_gaussian(MklGenerator generator, int method, int count)
{
    void *stream = nullptr;
    require(entry<int(void **, int, unsigned)>("vslNewStream")(&stream, generator.number << 20, 1),
            "making a stream");
    const std::shared_ptr<void> kept(
        stream, [](void *unwanted) { entry<int(void **)>("vslDeleteStream")(&unwanted); });
    const auto out = random_floats(count);
    auto *const draw = entry<int(int, void *, int, float *, float, float)>("vsRngGaussian");
    require(draw(method, stream, count, out.get(), 0, 1), "drawing");
    return std::make_unique<Loop>(count, [=] { draw(method, kept.get(), count, out.get(), 0, 1); });
}

} // namespace peers
