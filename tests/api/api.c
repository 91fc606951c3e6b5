/* What a host program can count on, whatever it passes and whatever else it does. */
#include "tests/unit/harness.h"

#include <locale.h>
#include <pthread.h>
#include <stdio.h>
#include <sys/wait.h>
#include <unistd.h>

TEST(arguments_are_checked)
{
    float samples[64] = {0};
    uint32_t words[2] = {4};
    dm_code *code;
    dm_context *other;
    dm_link *link;
    dm_results *results;
    dm_fading *fading;
    assert_refused(dm_context_create("avx3", 0, &other, &why), "avx2");
    assert_null(other);
    assert_refused(dm_code_weyl(3, 1, &code, &why), "--tx");
    assert_refused(dm_code_psk(-1, &code, &why), "--rate");
    assert_refused(dm_fading_clarke(100, NAN, &fading, &why), "--doppler");
    assert_refused(dm_fading_sinc(0, 30, &fading, &why), "times");
    assert_refused(dm_link_create(NULL, &link, &why), "NULL");
    assert_refused(dm_ber_run(NULL, NULL, &results, &why), "NULL");
    assert_refused(dm_results_read("absent.json", &results, &why), "absent.json");
    assert_refused(dm_draw_gaussian(context, 1, 0, 1, 1, NAN, samples, &why), "variance");
    assert_int_equal(dm_draw_bits(NULL, 1, 0, 1, 1, words, NULL), DM_INVALID);

    assert_ok(dm_code_weyl(2, 1, &code, &why));
    assert_refused(dm_encode(context, code, words, 1, 1, samples, &why), "word 0 is 4");
    assert_refused(dm_detect(context, code, 0, samples, samples, 1, words, &why), "--rx");
    assert_refused(dm_detect(context, code, 65, samples, samples, 1, words, &why), "--rx");
    assert_refused(dm_detect(context, code, 1, samples, NULL, 1, words, &why), "NULL");
    assert_ok(dm_detect(context, code, 1, samples, samples, 0, words, &why));
    samples[5] = NAN;
    assert_refused(dm_detect(context, code, 1, samples, samples + 4, 1, words, &why), "later[1]");
    dm_code_free(code);
}

TEST(a_run_refuses_limits_that_are_not_numbers)
{
    const dm_link_options link_options = {.size = sizeof link_options};
    dm_link *link;
    dm_results *results;
    assert_ok(dm_link_create(&link_options, &link, &why));
    dm_ber_options options = {.size = sizeof options, .snr_db = &(double){0}, .snr_count = 1};
    assert_refused(dm_ber_run(link, &options, &results, &why), "nothing would end");
    options.max_seconds = NAN;
    assert_refused(dm_ber_run(link, &options, &results, &why), "--max-seconds");
    options = (dm_ber_options){
        .size = sizeof options, .snr_db = &(double){INFINITY}, .snr_count = 1, .max_bits = 1};
    assert_refused(dm_ber_run(link, &options, &results, &why), "--snr");
    assert_null(results);
    dm_link_free(link);
}

TEST(a_struct_from_a_later_release_works_until_it_uses_a_new_field)
{
    struct {
        dm_link_options known;
        uint64_t later;
    } options = {{sizeof options, .tx = 4}};
    dm_link *link;
    assert_ok(dm_link_create(&options.known, &link, &why));
    assert_int_equal(dm_link_bits_per_frame(link), 200);
    dm_link_free(link);
    options.later = 1;
    assert_refused(dm_link_create(&options.known, &link, &why), "does not have");
    options.known.size = 0;
    assert_refused(dm_link_create(&options.known, &link, &why), "sizeof");
}

/* Programs built against a release depend on these. A struct grows only at its end. */
TEST(the_structs_of_release_1_keep_their_layout)
{
    assert_int_equal(offsetof(dm_link_options, order_seed), 152);
    assert_int_equal(offsetof(dm_ber_options, user), 128);
    assert_int_equal(offsetof(dm_point, stop), 88);
    assert_int_equal(offsetof(dm_progress, seconds_left), 64);
    assert_int_equal(offsetof(dm_order_info, lane_correlation), 64);
    assert_int_equal(offsetof(dm_design_options, user), 48);
    assert_int_equal(offsetof(dm_code_design, seconds), 96);
    assert_int_equal(sizeof(dm_error), 512);
}

TEST(the_calls_that_serve_the_command_check_their_arguments)
{
    dm_link *flat, *dsfm;
    const char *backend;
    int device;
    double average_db;
    dm_link_options options = {.size = sizeof options, .tx = 8};
    assert_ok(dm_link_create(&options, &flat, &why));
    options = (dm_link_options){.size = sizeof options, .scheme = "dsfm"};
    assert_ok(dm_link_create(&options, &dsfm, &why));
    assert_string_equal(dm_link_title(flat), "weyl 8x8, sinc channel");
    assert_null(dm_link_title(NULL));
    assert_false(dm_link_can_be_sampled(NULL));

    assert_ok(dm_link_order_average_snr(dsfm, 20, &average_db, &why));
    assert_true(average_db > 0 && average_db < 20);
    assert_refused(dm_link_order_average_snr(flat, 20, &average_db, &why), "dsfm");
    assert_refused(dm_link_order_average_snr(dsfm, NAN, &average_db, &why), "SNR");
    assert_refused(dm_link_order_write_json(flat, NULL, 0, NULL, "order.json", &why), "dsfm");
    assert_refused(dm_link_order_write_json(dsfm, NULL, 1, NULL, "order.json", &why), "NULL");
    assert_ok(dm_link_order_write_json(dsfm, NULL, 0, NULL, "order.json", &why));
    assert_refused(dm_code_geometry_write_json(NULL, NULL, NULL, "code.json", &why), "NULL");
    const dm_design_options search = {.size = sizeof search, .entries = 17};
    const dm_code_design best = {.size = sizeof best};
    assert_refused(dm_code_design_write_json(&search, &best, NULL, "code.json", &why), "17");

    assert_true(dm_backend_is_gpu("cuda"));
    assert_false(dm_backend_is_gpu("avx2") || dm_backend_is_gpu("gpu") || dm_backend_is_gpu(NULL));
    dm_backend_request request = {.size = sizeof request, .device = -1};
    assert_refused(dm_backend_choose(&request, &backend, &device, &why), "--device");
    request.device = 1000;
    assert_int_equal(dm_backend_choose(&request, &backend, &device, &why), DM_UNAVAILABLE);
    dm_link_free(flat);
    dm_link_free(dsfm);
}

static bool stop_at_the_second_point(const dm_progress *progress, void *user)
{
    return progress->index == 0;
}

TEST(an_interrupted_run_returns_what_it_counted)
{
    const dm_link_options link_options = {.size = sizeof link_options};
    const dm_ber_options options = {.size = sizeof options,
                                    .snr_db = (double[]){0, 90},
                                    .snr_count = 2,
                                    .min_frame_errors = 10,
                                    .progress = stop_at_the_second_point};
    dm_link *link;
    dm_results *results;
    dm_point first = {.size = sizeof first}, second = {sizeof second};
    assert_ok(dm_link_create(&link_options, &link, &why));
    assert_int_equal(dm_ber_run(link, &options, &results, &why), DM_INTERRUPTED);
    assert_ok(dm_results_point(results, 0, &first, &why));
    assert_ok(dm_results_point(results, 1, &second, &why));
    assert_refused(dm_results_point(results, 2, &second, &why), "2");
    assert_string_equal(first.stop, "frame_errors");
    assert_string_equal(second.stop, "unfinished");
    assert_true(second.frames > 0);
    dm_results_free(results);
    dm_link_free(link);
}

typedef struct {
    const dm_link *link;
    const char *backend;
    dm_point point;
} caller;

static void *simulate(void *argument)
{
    caller *c = argument;
    const dm_ber_options options = {.size = sizeof options,
                                    .snr_db = &(double){3},
                                    .snr_count = 1,
                                    .max_bits = 100000,
                                    .backend = c->backend,
                                    .threads = 2};
    dm_results *results;
    c->point.size = sizeof c->point;
    if (dm_ber_run(c->link, &options, &results, &why) == DM_OK)
        dm_results_point(results, 0, &c->point, &why);
    dm_results_free(results);
    return NULL;
}

BACKEND_TEST(threads_may_share_a_link)
{
    const dm_link_options options = {
        .size = sizeof options, .scheme = "alamouti-sf", .domain = "time"};
    dm_link *link;
    assert_ok(dm_link_create(&options, &link, &why));
    caller alone = {.link = link, .backend = dm_context_backend(context)}, callers[4];
    pthread_t threads[DM_COUNT(callers)];
    for (size_t i = 0; i < DM_COUNT(callers); i++) {
        callers[i] = alone;
        assert_int_equal(pthread_create(&threads[i], NULL, simulate, &callers[i]), 0);
    }
    for (size_t i = 0; i < DM_COUNT(callers); i++)
        pthread_join(threads[i], NULL);
    simulate(&alone);
    assert_true(alone.point.bit_errors > 0);
    for (size_t i = 0; i < DM_COUNT(callers); i++)
        assert_int_equal(callers[i].point.bit_errors, alone.point.bit_errors);
    dm_link_free(link);
}

/* As Python's multiprocessing does, after the parent has used its threads. */
TEST(a_run_and_a_search_work_after_a_fork)
{
    const dm_link_options link_options = {.size = sizeof link_options};
    const dm_design_options search = {
        .size = sizeof search, .entries = 4, .words = 16, .backend = "generic", .threads = 2};
    dm_code_design best = {.size = sizeof best};
    dm_link *link;
    assert_ok(dm_link_create(&link_options, &link, &why));
    caller parent = {.link = link, .backend = "generic"}, child = parent;
    simulate(&parent);
    assert_ok(dm_design_code(&search, &best, &why));
    const pid_t process = fork();
    if (process == 0) {
        alarm(30);
        simulate(&child);
        _exit(child.point.bit_errors != parent.point.bit_errors ||
              dm_design_code(&search, &best, &why) != DM_OK);
    }
    int status;
    assert_int_equal(waitpid(process, &status, 0), process);
    assert_int_equal(status, 0);
    dm_link_free(link);
}

static const char *run_to_csv(void)
{
    const dm_link_options link_options = {
        .size = sizeof link_options, .scheme = "dsfm", .profile = "profile.csv"};
    const dm_ber_options options = {.size = sizeof options,
                                    .snr_db = &(double){2.5},
                                    .snr_count = 1,
                                    .max_bits = 10000,
                                    .json_path = "run.json",
                                    .resume = true};
    dm_link *link;
    dm_results *results;
    assert_ok(dm_link_create(&link_options, &link, &why));
    assert_ok(dm_ber_run(link, &options, &results, &why));
    assert_ok(dm_results_write_csv(results, "run.csv", &why));
    dm_results_free(results);
    dm_link_free(link);
    char *text = scratch(1024, 1);
    FILE *file = fopen("run.csv", "r");
    assert_true(fread(text, 1, 1023, file) > 0);
    fclose(file);
    return text;
}

/* The second run resumes the first, so it must read the same link and the same numbers. */
TEST(numbers_do_not_follow_the_host_s_locale)
{
    FILE *file = fopen("profile.csv", "w");
    fputs("delay_us,power\n0,0.75\n1.5,0.25\n", file);
    fclose(file);
    assert_non_null(setlocale(LC_ALL, "de_DE.UTF-8"));
    const char *german = run_to_csv();
    assert_string_equal(localeconv()->decimal_point, ",");
    setlocale(LC_ALL, "C");
    assert_non_null(strstr(german, "\n2.5,"));
    assert_string_equal(german, run_to_csv());
}
