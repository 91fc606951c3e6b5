/* The generic back end as a module, with the fault that PLANT names. Loaded through
 * DIFFMIMO_CUDA_MODULE, it shows that `check` and `bench` notice. */
#include "backend/backend.h"
#include "diffmimo/base.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

extern const dm_backend dm_generic_backend;

static void wrong_decision(dm_queue *queue, const dm_detect_args *a)
{
    dm_generic_backend.weyl(queue, a);
    for (size_t i = 0; i < a->count; i++)
        dm_at(a->words, 0, i)->u ^= 1;
}

static void not_a_number(dm_queue *queue, const dm_gaussian_args *a)
{
    dm_generic_backend.gaussian(queue, a);
    dm_at(a->out, 0, 0)->f = NAN;
}

static void wrong_imaginary_part(dm_queue *queue, const dm_fft_args *a)
{
    dm_generic_backend.fft(queue, a);
    dm_at(a->out, 0, 1)->f += 0.01F;
}

static void overrun(dm_queue *queue, const dm_words_args *a)
{
    dm_generic_backend.words(queue, a);
    dm_at(a->out, 0, a->count)->u = 0;
}

static void idle(dm_queue *queue, const dm_synthesis_args *a) {}

static void never_return(dm_queue *queue, const dm_response_args *a)
{
    for (;;)
        pause();
}

/* Right, at a tenth of the speed. */
static void slow(dm_queue *queue, const dm_gaussian_args *a)
{
    for (int i = 0; i < 10; i++)
        dm_generic_backend.gaussian(queue, a);
}

static bool planted(const char *fault)
{
    const char *wanted = getenv("PLANT");
    return wanted && strcmp(wanted, fault) == 0;
}

DM_API dm_module_entry dm_cuda_module;

const dm_backend *dm_cuda_module(const char *version)
{
    static dm_backend b;
    b = dm_generic_backend;
    b.name = "cuda";
    b.weyl = planted("decision") ? wrong_decision : b.weyl;
    b.gaussian = planted("nan") ? not_a_number : b.gaussian;
    b.gaussian = planted("slow") ? slow : b.gaussian;
    b.fft = planted("imaginary") ? wrong_imaginary_part : b.fft;
    b.words = planted("overrun") ? overrun : b.words;
    b.synthesis = planted("idle") ? idle : b.synthesis;
    b.response = planted("hang") ? never_return : b.response;
    return &b;
}
