/* A run over ranks through the public calls alone, with threads for ranks and sockets for MPI. */
#include "tests/unit/harness.h"

#include <pthread.h>
#include <sys/socket.h>
#include <unistd.h>

/* One of two ranks, with its end of the pair of sockets between them. */
typedef struct {
    dm_ranks ranks;
    dm_ber_options options;
    const dm_link *link;
    int socket;
    size_t messages_sent;
    dm_status status;
} member;

static void send_message(int to, const void *message, size_t bytes, void *user)
{
    member *self = user;
    self->messages_sent += write(self->socket, message, bytes) == (ssize_t)bytes;
}

static int poll_message(void *message, size_t capacity, void *user)
{
    const member *self = user;
    return recv(self->socket, message, capacity, MSG_DONTWAIT) > 0 ? 1 - self->ranks.rank : -1;
}

static void *serve(void *argument)
{
    member *self = argument;
    self->status = dm_ber_serve(self->link, &self->options, "its file is missing", NULL);
    return NULL;
}

static void join_up(member members[2], const dm_link *link, dm_ber_options options)
{
    int sockets[2];
    assert_int_equal(socketpair(AF_UNIX, SOCK_SEQPACKET, 0, sockets), 0);
    for (int rank = 0; rank < 2; rank++) {
        member *self = &members[rank];
        *self = (member){.options = options, .link = link, .socket = sockets[rank]};
        self->ranks = (dm_ranks){.size = sizeof(dm_ranks),
                                 .rank = rank,
                                 .count = 2,
                                 .send = send_message,
                                 .poll = poll_message,
                                 .user = self};
        self->options.ranks = &self->ranks;
    }
}

/* Runs both ranks. The status and any message in `why` are those of rank 0's run. */
static dm_status run_together(member members[2], dm_results **results)
{
    pthread_t thread;
    int silent = -1;
    assert_int_equal(pthread_create(&thread, NULL, serve, &members[1]), 0);
    const dm_status status = dm_ber_run(members[0].link, &members[0].options, results, &why);
    assert_ok(dm_ranks_dismiss(&members[0].ranks, &silent, NULL));
    pthread_join(thread, NULL);
    assert_int_equal(silent, 0);
    assert_int_equal(members[1].status, DM_OK);
    return status;
}

static uint64_t take_bit_errors(dm_results *results)
{
    dm_point point = {.size = sizeof point};
    assert_ok(dm_results_point(results, 0, &point, &why));
    dm_results_free(results);
    return point.bit_errors;
}

static const double SNR_DB = 4;
static const dm_ber_options RUN = {.size = sizeof RUN,
                                   .snr_db = &SNR_DB,
                                   .snr_count = 1,
                                   .max_bits = 300000,
                                   .backend = "generic",
                                   .threads = 1};

TEST(two_ranks_count_as_one_process_does)
{
    dm_link *link;
    dm_results *alone, *together;
    member members[2];
    assert_ok(dm_link_create(&(dm_link_options){.size = sizeof(dm_link_options)}, &link, &why));
    assert_ok(dm_ber_run(link, &RUN, &alone, &why));
    join_up(members, link, RUN);
    assert_ok(run_together(members, &together));
    assert_true(members[0].messages_sent > 1); /* a ticket, besides the dismissal */
    assert_int_equal(take_bit_errors(together), take_bit_errors(alone));
    dm_link_free(link);
}

TEST(the_trouble_of_a_rank_reaches_rank_0)
{
    dm_link *link;
    dm_results *results;
    member members[2];
    dm_ber_options endless = RUN;
    endless.max_bits = UINT64_C(1) << 59;
    assert_ok(dm_link_create(&(dm_link_options){.size = sizeof(dm_link_options)}, &link, &why));
    join_up(members, link, endless);
    members[1].link = NULL;
    assert_refused(run_together(members, &results), "rank 1: its file is missing");
    dm_results_free(results);
    dm_link_free(link);
}

TEST(each_rank_is_held_to_its_own_calls)
{
    dm_link *link;
    dm_results *results;
    member members[2];
    int silent;
    assert_ok(dm_link_create(&(dm_link_options){.size = sizeof(dm_link_options)}, &link, &why));
    join_up(members, link, RUN);
    assert_refused(dm_ber_run(link, &members[1].options, &results, &why), "only rank 0");
    assert_refused(dm_ranks_dismiss(&members[1].ranks, &silent, &why), "only rank 0");
    assert_refused(dm_ber_serve(link, &members[0].options, NULL, &why), "rank 0 leads");
    assert_refused(dm_ber_serve(link, &RUN, NULL, &why), "NULL");
    members[0].options.devices = "0,1";
    assert_refused(dm_ber_run(link, &members[0].options, &results, &why), "drives one GPU");
    members[0].ranks.poll = NULL;
    assert_refused(dm_ber_run(link, &members[0].options, &results, &why), "needs send, poll");
    dm_link_free(link);
}
