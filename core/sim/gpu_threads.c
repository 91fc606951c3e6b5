#include "core/sim/gpu_threads.h"
#include "core/sim/ranks.h"

#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

/* The messages on their way from one thread to one other. The ring cannot overflow, since a rank
 * has no more tickets than it holds, and answers each of them once. */
typedef struct {
    struct {
        size_t bytes;
        char text[sizeof(dm_reply)];
    } ring[DM_MESSAGES_IN_FLIGHT];
    atomic_size_t sent, taken;
} mailbox;

typedef struct {
    pthread_t thread;
    dm_crew own; /* this thread's one engine */
    dm_ranks ranks;
    uint64_t identity;
    mailbox tickets, replies;
} gpu_thread;

struct dm_gpu_threads {
    dm_ranks ranks;
    size_t started;
    gpu_thread at[];
};

static void post(mailbox *box, const void *message, size_t bytes)
{
    const size_t slot = box->sent % DM_COUNT(box->ring);
    box->ring[slot].bytes = bytes;
    memcpy(box->ring[slot].text, message, bytes);
    box->sent++;
}

/* Returns false if no message is there. */
static bool take(mailbox *box, void *message)
{
    if (box->taken == box->sent)
        return false;
    const size_t slot = box->taken % DM_COUNT(box->ring);
    memcpy(message, box->ring[slot].text, box->ring[slot].bytes);
    box->taken++;
    return true;
}

static void send_ticket(int to, const void *message, size_t bytes, void *user)
{
    dm_gpu_threads *threads = user;
    post(&threads->at[to - 1].tickets, message, bytes);
}

static int poll_replies(void *message, size_t capacity, void *user)
{
    dm_gpu_threads *threads = user;
    for (size_t i = 0; i < threads->started; i++)
        if (take(&threads->at[i].replies, message))
            return (int)i + 1;
    return -1;
}

static void send_reply(int to, const void *message, size_t bytes, void *user)
{
    gpu_thread *self = user;
    post(&self->replies, message, bytes);
}

static int poll_tickets(void *message, size_t capacity, void *user)
{
    gpu_thread *self = user;
    return take(&self->tickets, message) ? 0 : -1;
}

static void *drive(void *argument)
{
    gpu_thread *self = argument;
    dm_serve_tickets(&self->ranks, (dm_server){.crew = &self->own, .identity = self->identity});
    return NULL;
}

dm_status dm_gpu_threads_start(dm_gpu_threads **threads, const dm_crew *crew, uint64_t identity,
                               dm_error *error)
{
    dm_gpu_threads *all = calloc(1, sizeof *all + crew->count * sizeof all->at[0]);
    *threads = all;
    if (!all)
        return DM_OUT_OF_MEMORY(error);
    const int ranks = (int)crew->count + 1;
    all->ranks = (dm_ranks){.count = ranks, .send = send_ticket, .poll = poll_replies, .user = all};
    for (; all->started < crew->count; all->started++) {
        gpu_thread *one = &all->at[all->started];
        one->own = (dm_crew){.engines = &crew->engines[all->started], .count = 1};
        one->ranks = (dm_ranks){.rank = (int)all->started + 1,
                                .count = ranks,
                                .send = send_reply,
                                .poll = poll_tickets,
                                .user = one};
        one->identity = identity;
        if (pthread_create(&one->thread, NULL, drive, one) != 0)
            return DM_FAIL(error, DM_NO_MEMORY, "cannot start a thread for each GPU");
    }
    return DM_OK;
}

void dm_gpu_threads_stop(dm_gpu_threads *threads)
{
    if (!threads)
        return;
    for (size_t i = 0; i < threads->started; i++)
        post(&threads->at[i].tickets, &(dm_ticket){0}, sizeof(dm_ticket));
    for (size_t i = 0; i < threads->started; i++)
        pthread_join(threads->at[i].thread, NULL);
    free(threads);
}

const dm_ranks *dm_gpu_threads_ranks(const dm_gpu_threads *threads)
{
    return &threads->ranks;
}
