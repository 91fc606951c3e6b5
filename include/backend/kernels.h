/* The arguments of every kernel. Array shapes are those of one frame, and count complex numbers
 * unless they say otherwise. Every pointer is into the back end's memory. */
#ifndef DM_BACKEND_KERNELS_H
#define DM_BACKEND_KERNELS_H

#include "backend/codebook.h"

/* ---- random ---- */

/* Philox4x32-10 with the key `seed` and the counter (position, purpose, frame low, frame high).
 * Lane i of block b is frame first_frame + b * block_step + i; both are multiples of 16. */
typedef struct {
    uint64_t seed, first_frame, block_step;
    uint32_t purpose; /* below 2^30, which is as far as cuRAND's offset reaches */
} dm_stream;

/* out[i] = word first + i. Each 32-bit output gives floor(32 / bits) words, lowest bits first. */
typedef struct {
    size_t blocks;
    dm_stream stream;
    size_t first, count;
    int bits;
    dm_view out;
} dm_words_args;

/* out[i] = CN(0, variance) number first + i, each from two outputs by Box-Muller. */
typedef struct {
    size_t blocks;
    dm_stream stream;
    size_t first, count;
    float variance;
    dm_view out;
} dm_gaussian_args;

/* ---- channels ---- */

/* out[t][c] = sum over r of weights[t][r] draws[c][r], with real weights. */
typedef struct {
    size_t blocks, times, rank, columns;
    const float *weights;
    dm_view draws, out;
} dm_synthesis_args;

/* out[g][k][n] = sum over p of phasors[g][k][p] gains[p][k / (width / tx)][n]. */
typedef struct {
    size_t blocks, groups, width, paths, tx, rx;
    const float *phasors;
    dm_view gains, out;
} dm_response_args;

enum { DM_PATH_TAPS = 16 };

/* A path's amplitude and delay as a filter: tap j delays by first + j samples. */
typedef struct {
    int32_t first, taps;
    float weight[DM_PATH_TAPS];
} dm_path_filter;

/* out[n][t] = sum over paths p and antennas m of gain(t) (filter p applied to signal[m])(t), with
 * gain(t) = sum over r of weights[t][r] draws[p][m][n][r]. Filters read outside 0 .. samples. */
typedef struct {
    size_t blocks, samples, paths, tx, rx, rank;
    const dm_path_filter *filters;
    const float *weights;
    dm_view draws, signal, out;
    size_t signal_pitch, out_pitch; /* from one antenna to the next */
} dm_multipath_args;

enum { DM_FFT_MAX_PASSES = 12 };

typedef struct {
    size_t points;
    int passes;
    int radix[DM_FFT_MAX_PASSES]; /* the outermost pass first */
    const float *twiddles;        /* per pass but the innermost: [k][1 .. radix-1] (cos, -sin) */
} dm_fft_plan;

/* out[i][k] = sum over t of in[i][t] exp(-+ j 2 pi k t / points), not scaled, not in place. */
typedef struct {
    size_t blocks, count;
    dm_fft_plan plan;
    bool inverse;
    dm_view in, out;
    size_t out_pitch; /* from one transform to the next; the inputs are contiguous */
} dm_fft_args;

/* ---- transmitter ---- */

/* matrices[s][c] = matrices[s-1][c] V(word) along `chains` independent chains.
 *
 * Matrix q = s * chains + c takes words[q]. With an Alamouti code, `groups` words are interleaved
 * over groups * entries matrices: q = (i * entries + e) * groups + g takes entry e of word
 * i * groups + g. With `restart`, step 0 is the identity and its words are unused; otherwise the
 * chains go on from `state`, which has dm_matrix_rows() rows per chain and is private to the back
 * end. With `coherent`, cyclic codewords are sent as they are. */
typedef struct {
    size_t blocks, steps, chains, groups;
    dm_codebook code;
    bool restart, coherent;
    dm_view words, state, matrices;
} dm_encode_args;

/* Where the samples of a word lie: antenna n of slot t of entry e of item i is complex number
 * i * item + e * entry + t * slot + n. Only Alamouti codes may leave the plain layout
 * [item][slot][antenna], and only they have both entries and slots. */
typedef struct {
    size_t item, entry, slot;
} dm_grid;

/* samples[i][t][n] += sum over m of channel[i][m][n] X_i[m][t]. The second slot of an Alamouti
 * matrix passes through `second_channel`. */
typedef struct {
    size_t blocks, count, rx;
    dm_codebook code;
    dm_grid grid;
    dm_view matrices, channel, second_channel, samples;
} dm_transmit_args;

/* Three kernels in a row: the synthesis of the channel, unless its `times` is 0; the noise, drawn
 * into the samples; and the transmission. A back end that fuses them need not write the channel. */
typedef struct {
    dm_synthesis_args synthesis;
    dm_gaussian_args noise;
    dm_transmit_args transmit;
} dm_propagate_args;

/* ---- receiver ---- */

/* words[i] = the word whose V maximises Re tr(later_i^H earlier_i V). */
typedef struct {
    size_t blocks, count, rx;
    dm_codebook code;
    dm_grid grid;
    dm_view earlier, later, words;
} dm_detect_args;

/* errors[0] (+)= the bits that differ between sent[i] and decided[i], over the i with active[i]
 * set. `active` may be NULL. */
typedef struct {
    size_t blocks, count;
    bool restart;
    const uint8_t *active;
    dm_view sent, decided, errors;
} dm_count_args;

typedef struct {
    uint64_t frame_errors, bit_errors;
    uint64_t squared_errors; /* the sum over frames of (bit errors)^2 */
    uint64_t most_errors;    /* in one frame */
} dm_tally;

/* Adds the frames of block b to tallies[(first_block + b) >> shift]. */
typedef struct {
    size_t blocks, first_block;
    int shift;
    dm_view errors;
    dm_tally *tallies;
} dm_tally_args;

/* ---- code search ---- */

/* A code's cost is the greatest, over l != 0, of the sum over k of -log2 |sin(pi u_k l / size)|,
 * in units of 2^-DM_COST_BITS. Entries are named by their index in `units`. */
enum { DM_COST_BITS = 22, DM_MAX_CODE_SIZE = 65536 };

typedef struct {
    uint16_t prefix[DM_MAX_ENTRIES - 2];
    uint16_t first, end; /* the range of the last entry but one */
    uint16_t sorted;     /* whether the last entry starts at the one before it, or at 0 */
} dm_search_job;

typedef struct {
    uint32_t cost; /* the bound itself when nothing is below it */
    uint16_t last[2];
} dm_search_result;

/* For each job, the last two entries of least cost below `bound`; among equals, the first. */
typedef struct {
    size_t count, entries, size, unit_count;
    uint32_t bound;
    const uint32_t *units; /* ascending; padded with DM_LANES copies of the last */
    const uint32_t *costs; /* [x]: of one sine, for x = u l mod size */
    const uint32_t *dense; /* [l - 1][unit], rows padded like `units`; NULL for large sizes */
    const dm_search_job *jobs;
    dm_search_result *results;
} dm_search_args;

/* ---- layout ---- */

/* out[i] = scale * in[index[i]], or 0 where the index is negative; with `add`, out[i] += that. */
typedef struct {
    size_t blocks, count;
    const int32_t *index;
    float scale;
    bool add;
    dm_view in, out;
} dm_remap_args;

typedef struct {
    size_t blocks, rows;
    dm_view in, out;
} dm_copy_args;

/* Between plain[frame][cells], at any 4-byte alignment, and a tile. Packing zeroes spare lanes. */
typedef struct {
    size_t frames, cells;
    dm_cell *plain;
    dm_view tile;
} dm_pack_args;

typedef dm_pack_args dm_unpack_args;

/* ---- the machine's bounds ---- */

enum { DM_PROBE_CHAINS = 12 };

typedef enum {
    DM_PROBE_FMA,   /* out[0] = sum of data[0 .. 11], each after `size` times x = x / 2 + 1 / 2 */
    DM_PROBE_READ,  /* out[0] = the XOR of `size` rows of data, a multiple of 4 */
    DM_PROBE_WRITE, /* `size` rows of data, a multiple of 4, = out[0] */
} dm_probe;

typedef struct {
    size_t blocks, size;
    dm_probe probe;
    dm_view data, out;
} dm_probe_args;

typedef dm_detect_args dm_weyl_args, dm_alamouti_args, dm_cyclic_args;

/* The table's rows. Kernel `name` takes a dm_name_args. */
// clang-format off
#define DM_KERNELS(X) \
    X(words) X(gaussian) X(synthesis) X(response) X(multipath) X(fft) X(encode) X(transmit) \
    X(weyl) X(alamouti) X(cyclic) X(count) X(tally) X(search) \
    X(remap) X(copy) X(pack) X(unpack) X(probe)
// clang-format on

#endif
