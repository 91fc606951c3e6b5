/* Gives a kernel an exact share of extra work, in a program that is linked with --wrap. */
#ifndef DM_BENCH_TRIAL_REPEAT_H
#define DM_BENCH_TRIAL_REPEAT_H

#include "backend/backend.h"

/* Of every `period` calls of the kernel `name`, one is done twice. */
// NOLINTBEGIN(bugprone-macro-parentheses): `Args` is a type
#define REPEAT_ONE_CALL_IN(period, name, Args)                                                     \
    void __real_##name(dm_queue *queue, const Args *args);                                         \
    void __wrap_##name(dm_queue *queue, const Args *args);                                         \
    void __wrap_##name(dm_queue *queue, const Args *args)                                          \
    {                                                                                              \
        static _Thread_local unsigned calls;                                                       \
        __real_##name(queue, args);                                                                \
        if (++calls % (period) == 0)                                                               \
            __real_##name(queue, args);                                                            \
    }
// NOLINTEND(bugprone-macro-parentheses)

#endif
