/* The arguments of every kernel. Array shapes are those of one frame, and count complex numbers
 * unless they say otherwise. Every pointer is into the back end's memory. */
#ifndef DM_BACKEND_KERNELS_H
#define DM_BACKEND_KERNELS_H

#include "backend/codebook.h"
#include "backend/fft_plan.h"

/* ---- random ---- */

/* Philox4x32-10 with the key `seed` and the counter (position, purpose, frame low, frame high).
 * Lane i of block b is frame first_frame + b * block_step + i; both are multiples of 16. */
typedef struct DM_NAMED {
    uint64_t seed, first_frame, block_step;
    uint32_t purpose; /* below 2^30, which is as far as cuRAND's offset reaches */
} dm_stream;

/* out[i] = word first + i. Each 32-bit output gives floor(32 / bits) words, lowest bits first. */
typedef struct DM_NAMED {
    size_t blocks;
    dm_stream stream;
    size_t first, count;
    int bits;
    dm_view out;
} dm_words_args;

/* out[i] = CN(0, variance) number first + i, each from two outputs by Box-Muller. */
typedef struct DM_NAMED {
    size_t blocks;
    dm_stream stream;
    size_t first, count;
    float variance;
    dm_view out;
} dm_gaussian_args;

/* The same numbers as plain[frame][count], from any first frame and from draw 0. */
typedef struct DM_NAMED {
    size_t frames, count;
    dm_stream stream;
    float variance;
    float *out;
} dm_plain_gaussian_args;

/* ---- channels ---- */

/* What becomes of one of a path's draws: scale times it, plus the mean. */
typedef struct {
    float scale, mean[2];
} dm_shaping;

/* In place, draws[p][m][n][r] = shaping[p][r] of the sum over i and k of tx_factor[m][i]
 * rx_factor[n][k] draws[p][i][k][r]. The factors are complex, and only their lower triangles are
 * read. Any of the three tables may be NULL, and then changes nothing. */
typedef struct DM_NAMED {
    size_t blocks, paths, tx, rx, rank;
    const float *tx_factor, *rx_factor;
    const dm_shaping *shaping;
    dm_view draws;
} dm_colour_args;

/* out[t][c] = sum over r of weights[t][r] draws[c][r], with real weights. */
typedef struct DM_NAMED {
    size_t blocks, times, rank, columns;
    const float *weights;
    dm_view draws, out;
} dm_synthesis_args;

/* out[g][k][n] = sum over p of phasors[g][k][p] gains[p][k / (width / tx)][n]. */
typedef struct DM_NAMED {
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
typedef struct DM_NAMED {
    size_t blocks, samples, paths, tx, rx, rank;
    const dm_path_filter *filters;
    const float *weights;
    dm_view draws, signal, out;
    size_t signal_pitch, out_pitch; /* from one antenna to the next */
    size_t early;                   /* this many first samples are stored after the others */
} dm_multipath_args;

/* out[i][k] = sum over t of in[i][t] exp(-+ j 2 pi k t / points), not scaled, not in place. With no
 * blocks, a device only takes the memory that it will need for this. */
typedef struct DM_NAMED {
    size_t blocks, count;
    dm_fft_plan plan;
    bool inverse;
    dm_view in, out;
    size_t out_pitch; /* from one transform to the next; the inputs are contiguous */
} dm_fft_args;

/* The same on plain arrays, [count][points] of interleaved complex numbers. `out` may be `in`. A
 * host back end needs the split, and `scratch` of dm_plain_fft_floats on a row's boundary. */
typedef struct DM_NAMED {
    size_t count, points;
    const dm_fft_split *split;
    bool inverse;
    const float *in;
    float *out, *scratch;
} dm_plain_fft_args;

static inline size_t dm_plain_fft_floats(size_t points)
{
    return 2 * points + (size_t)DM_FFT_MAX_SIDE * 4 * DM_LANES;
}

/* ---- transmitter ---- */

/* matrices[s][c] = matrices[s-1][c] V(word) along `chains` independent chains.
 *
 * Matrix q = s * chains + c takes words[q]. With an Alamouti code, `groups` words are interleaved
 * over groups * entries matrices: q = (i * entries + e) * groups + g takes entry e of word
 * i * groups + g. With `restart`, step 0 is the identity and its words are unused; otherwise the
 * chains go on from `state`, which has dm_matrix_rows() rows per chain and is private to the back
 * end. With `coherent`, codewords are sent as they are. */
typedef struct DM_NAMED {
    size_t blocks, steps, chains, groups;
    dm_codebook code;
    bool restart, coherent;
    dm_view words, state, matrices;
} dm_encode_args;

/* Products of unitary words are made orthonormal again after this many. */
enum { DM_STEPS_WITHOUT_DRIFT = 32 };

/* out[i] = the conjugate transpose of in[i], for `count` square matrices. Not in place. */
typedef struct DM_NAMED {
    size_t blocks, count, order;
    dm_view in, out;
} dm_adjoint_args;

/* Where the samples of a word lie: antenna n of slot t of entry e of item i is complex number
 * i * item + e * entry + t * slot + n. Only Alamouti codes may leave the plain layout
 * [item][slot][antenna], and only they have both entries and slots. */
typedef struct DM_NAMED {
    size_t item, entry, slot;
} dm_grid;

/* samples[i][t][n] += sum over m of channel[i][m][n] X_i[m][t]. The second slot of an Alamouti
 * matrix passes through `second_channel`. A back end may rely on dm_has_pauli_factors. */
typedef struct DM_NAMED {
    size_t blocks, count, rx;
    dm_codebook code;
    dm_grid grid;
    dm_view matrices, channel, second_channel, samples;
} dm_transmit_args;

/* Three kernels in a row: the synthesis of the channel, unless its `times` is 0; the noise, drawn
 * into the samples; and the transmission. A back end that fuses them need not write the channel. */
typedef struct DM_NAMED {
    dm_synthesis_args synthesis;
    dm_gaussian_args noise;
    dm_transmit_args transmit;
} dm_propagate_args;

/* ---- receiver ---- */

/* Plain samples on the host that a later call will get, as many as this one has. The 8x8 Weyl
 * detector takes long enough to fetch them meanwhile. They may be NULL, or past an array's end. */
typedef struct {
    const dm_cell *earlier, *later;
} dm_upcoming;

/* words[i] = the word whose V maximises Re tr(later_i^H earlier_i V). */
typedef struct DM_NAMED {
    size_t blocks, count, rx;
    dm_codebook code;
    dm_grid grid;
    dm_view earlier, later, words;
    dm_upcoming upcoming;
} dm_detect_args;

/* The same words from plain earlier[count] and later[count], at any 4-byte alignment. `energy` is
 * set to a sum of the squares of their cells, in which each is counted at least once. */
typedef struct DM_NAMED {
    size_t count, rx;
    dm_codebook code;
    const dm_cell *earlier, *later;
    uint32_t *words;
    float *energy;
} dm_plain_detect_args;

/* The detector's metric of every word, as real numbers: words[i][list][word], in dm_metric_lists
 * lists. An Alamouti word's metric is the sum of its two halves'. */
typedef dm_detect_args dm_metrics_args;

/* llrs[i][b] = ln of the sum of exp(kappa metrics[i][word]) over the words whose bit b is 0, less
 * the same for 1. Bit 0 is the most significant. Both are real, and an LLR is always finite. */
typedef struct DM_NAMED {
    size_t blocks, count;
    int bits;
    float kappa;
    dm_view metrics, llrs;
} dm_llrs_args;

/* errors[0] (+)= the bits that differ between sent[i] and decided[i], over the i with active[i]
 * set. `active` may be NULL. */
typedef struct DM_NAMED {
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
typedef struct DM_NAMED {
    size_t blocks, first_block;
    int shift;
    dm_view errors;
    dm_tally *tallies;
} dm_tally_args;

/* ---- importance sampling ---- */

/* Complex numbers in a frame's mean and factor, for a Gaussian vector of this length: row by row,
 * the mean and then the factor's lower triangle. */
DM_INLINE size_t dm_tilt_length(size_t dimension)
{
    return dimension * (dimension + 3) / 2;
}

/* Pairs of received matrices from each frame's own Gaussian distribution. At antenna n, the `size`
 * samples of earlier[i] and then those of later[i] are mean + factor draws[i][n], by tilts[n], or
 * by tilts[0] if the antennas are `alike`. Both outputs are [count][size][rx]. */
typedef struct DM_NAMED {
    size_t blocks, count, size, rx;
    bool alike;
    dm_view tilts, draws, earlier, later;
} dm_tilt_args;

/* sums[0] (+)= exp(-Re tr(later_i^H earlier_i slope)), over the i at which decided[i] has the bits
 * of rival[0] that are set in rival[1]. Each frame has its own slope[size][size]. The exponent is
 * held within +-40. */
typedef struct DM_NAMED {
    size_t blocks, count, size, rx;
    bool restart;
    dm_view slope, rival, earlier, later, decided, sums;
} dm_weigh_args;

/* ---- whole links ---- */

/* Frames of one chain of matrices each, from their draws to their tallies, with the counts that the
 * kernels above give in turn. A flat link has `weights`, and a step is a matrix. DSFM has
 * `phasors`, as the response kernel takes them, and a step is a group. */
typedef struct DM_NAMED {
    size_t blocks, steps, tx, rx;
    dm_codebook code;
    dm_stream words, channel, noise;
    float noise_variance;
    const uint8_t *active; /* [steps], or NULL */

    size_t rank;
    const float *weights; /* [steps][rank] */
    size_t paths;
    const float *phasors;

    size_t first_block;
    int shift;
    dm_tally *tallies;
} dm_link_args;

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
typedef struct DM_NAMED {
    size_t count, entries, size, unit_count;
    size_t span; /* no job's range is longer */
    uint32_t bound;
    const uint32_t *units;   /* ascending; padded with DM_LANES copies of the last */
    const uint32_t *costs;   /* [x]: of one sine, for x = u l mod size */
    const uint32_t *dense;   /* [l - 1][unit], rows padded like `units`; NULL for large sizes */
    const uint32_t *by_unit; /* its transpose, with rows of dm_search_pitch; only for small sizes */
    const dm_search_job *jobs;
    dm_search_result *results;
} dm_search_args;

enum { DM_SMALL_SEARCH = 1024 };

static inline size_t dm_search_pitch(size_t size)
{
    return (size / 2 + DM_LANES - 1) / DM_LANES * DM_LANES;
}

/* ---- layout ---- */

/* out[i] = scale * in[index[i]], or 0 where the index is negative; with `add`, out[i] += that. */
typedef struct DM_NAMED {
    size_t blocks, count;
    const int32_t *index;
    float scale;
    bool add;
    dm_view in, out;
} dm_remap_args;

typedef struct DM_NAMED {
    size_t blocks, rows;
    dm_view in, out;
} dm_copy_args;

/* Between plain[frame][cells], at any 4-byte alignment, and a tile. Packing zeroes spare lanes. */
typedef struct DM_NAMED {
    size_t frames, cells;
    dm_cell *plain;
    dm_view tile;

    /* Only for packing on the host. */
    size_t overlap;    /* the last cells of a frame, which are also the first of the next */
    uint32_t *largest; /* if not NULL, it rises to the greatest cell less its top bit */
    bool prefetch;     /* the frames of a later tile, as well */
} dm_pack_args;

typedef dm_pack_args dm_unpack_args;

/* ---- the machine's bounds ---- */

enum { DM_PROBE_CHAINS = 12 };

typedef enum {
    DM_PROBE_FMA,   /* out[0] = sum of data[0 .. 11], each after `size` times x = x / 2 + 1 / 2 */
    DM_PROBE_READ,  /* out[0] = the XOR of `size` rows of data, a multiple of 4 */
    DM_PROBE_WRITE, /* `size` rows of data, a multiple of 4, = out[0] */
    DM_PROBE_ADD,   /* out[0] = the XOR of data[0 .. 11], each plus the next `size` times over */
} dm_probe;

typedef struct DM_NAMED {
    size_t blocks, size;
    dm_probe probe;
    dm_view data, out;
} dm_probe_args;

typedef dm_detect_args dm_weyl_args, dm_alamouti_args, dm_cyclic_args, dm_unitary_args;

/* The table's rows. Kernel `name` takes a dm_name_args. */
// clang-format off
#define DM_KERNELS(X) \
    X(words) X(gaussian) X(synthesis) X(response) X(multipath) X(fft) X(encode) X(transmit) \
    X(weyl) X(alamouti) X(cyclic) X(count) X(tally) X(search) \
    X(remap) X(copy) X(pack) X(unpack) X(probe) \
    X(colour) X(adjoint) X(unitary) X(metrics) X(llrs) X(tilt) X(weigh)
// clang-format on

#endif
