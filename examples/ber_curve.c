/* The BER curve of a 4x4 Weyl link over the sinc channel.
 *
 *     cc ber_curve.c $(pkg-config --cflags --libs diffmimo) */
#include <diffmimo/diffmimo.h>

#include <stdio.h>

int main(void)
{
    const double snr_db[] = {0, 2, 4, 6};
    const dm_link_options link_options = {.size = sizeof link_options, .scheme = "weyl", .tx = 4};
    const dm_ber_options options = {.size = sizeof options,
                                    .snr_db = snr_db,
                                    .snr_count = sizeof snr_db / sizeof *snr_db,
                                    .seed = 1,
                                    .min_frame_errors = 200,
                                    .max_bits = 100000000};
    dm_link *link = NULL;
    dm_results *results = NULL;
    dm_error error;

    dm_status status = dm_link_create(&link_options, &link, &error);
    if (status == DM_OK)
        status = dm_ber_run(link, &options, &results, &error);
    for (size_t i = 0; status == DM_OK && i < dm_results_count(results); i++) {
        dm_point point = {.size = sizeof point};
        status = dm_results_point(results, i, &point, &error);
        printf("%g dB: BER %.2e (%.2e to %.2e)\n", point.snr_db, point.ber, point.ber_low,
               point.ber_high);
    }
    if (status != DM_OK)
        fprintf(stderr, "%s\n", error.message);
    dm_results_free(results);
    dm_link_free(link);
    return status != DM_OK;
}
