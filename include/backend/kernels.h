/* The arguments of every kernel, and the formula that each kernel computes.
 *
 * An array's shape is that of one frame, and counts complex numbers unless its comment says
 * otherwise. `blocks` is always the number of blocks of 16 frames in the tile. Every pointer is
 * into the back end's own memory. */
#ifndef DM_BACKEND_KERNELS_H
#define DM_BACKEND_KERNELS_H

#include "backend/codebook.h"
#include "backend/fft_plan.h"
#include "backend/ldpc.h"
#include "backend/probe.h"
#include "backend/search.h"
#include "backend/soft.h"
#include "backend/stream.h"
#include "backend/tally.h"

/* ---- random ---- */

/* out[i] = random word number first + i, of `bits` bits. Each 32-bit output of the stream gives
 * floor(32 / bits) words, from its lowest bits up. */
typedef struct DM_NAMED {
    size_t blocks;
    dm_stream stream;
    size_t first, count;
    int bits;
    dm_view out;
} dm_words_args;

/* Turns random numbers of 32 bits into words of a code whose size is no power of two, in place. A
 * number x picks the word floor(x size / 2^32). In an Alamouti code that is the word's high half,
 * and x size modulo 2^32 picks the low half in the same way. */
typedef struct DM_NAMED {
    size_t blocks, count;
    dm_codebook code;
    dm_view words;
} dm_pick_words_args;

/* out[i] = CN(0, variance) draw number first + i. */
typedef struct DM_NAMED {
    size_t blocks;
    dm_stream stream;
    size_t first, count;
    float variance;
    dm_view out;
} dm_gaussian_args;

/* The draws of the gaussian kernel, from draw 0 on, as a plain array out[frame][count]. The
 * stream's first frame need not be a multiple of 16. */
typedef struct DM_NAMED {
    size_t frames, count;
    dm_stream stream;
    float variance;
    float *out;
} dm_plain_gaussian_args;

/* ---- channels ---- */

/* The map that the colour kernel applies last to one of a path's draws: scale * draw + mean. */
typedef struct {
    float scale, mean[2];
} dm_shaping;

/* Gives independent draws their correlation and their line of sight, in place: draws[p][m][n][r] =
 * shaping[p][r] applied to the sum over i and k of tx_factor[m][i] rx_factor[n][k]
 * draws[p][i][k][r]. The factors are complex, and only their lower triangles are read. A table that
 * is NULL changes nothing. */
typedef struct DM_NAMED {
    size_t blocks, paths, tx, rx, rank;
    const float *tx_factor, *rx_factor;
    const dm_shaping *shaping;
    dm_view draws;
} dm_colour_args;

/* Fading gains from their draws: out[t][c] = sum over r of weights[t][r] draws[c][r]. The weights
 * are real. */
typedef struct DM_NAMED {
    size_t blocks, times, rank, columns;
    const float *weights;
    dm_view draws, out;
} dm_synthesis_args;

/* Copies gains from a user's table, whose entries are `pitch` cells apart and need only 4-byte
 * alignment. Lane i of block b gets the first `cells` cells of the entry first_entry + b *
 * block_step + i * lane_step, modulo `entries`. */
typedef struct DM_NAMED {
    size_t blocks, cells;
    size_t entries, pitch, first_entry, block_step, lane_step;
    const dm_cell *table;
    dm_view out;
} dm_replay_args;

/* A channel's frequency response: out[g][k][n] = sum over paths p of phasors[g][k][p]
 * gains[p][m][n]. Entry k of a group belongs to the transmit antenna m = k / (width / tx). */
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

/* A multipath channel in the time domain: out[n][t] = sum over paths p and antennas m of gain(t)
 * (filter p applied to signal[m])(t), where gain(t) = sum over r of weights[t][r]
 * draws[p][m][n][r]. The filters read `signal` before sample 0 and past `samples`. */
typedef struct DM_NAMED {
    size_t blocks, samples, paths, tx, rx, rank;
    const dm_path_filter *filters;
    const float *weights;
    dm_view draws, signal, out;
    size_t signal_pitch, out_pitch; /* the samples from one antenna to the next */
    size_t early; /* the first `early` samples of `out` are stored after the others */
} dm_multipath_args;

/* out[i][k] = sum over t of in[i][t] exp(-j 2 pi k t / points), with +j if `inverse`. The transform
 * is not scaled, and not in place. A call with no blocks only makes a device allocate the memory
 * that such a transform needs. */
typedef struct DM_NAMED {
    size_t blocks, count;
    dm_fft_plan plan;
    bool inverse;
    dm_view in, out;
    size_t out_pitch; /* from one transform of `out` to the next; those of `in` are contiguous */
} dm_fft_args;

/* The transform of the fft kernel on plain arrays, [count][points] of interleaved complex numbers.
 * `out` may be `in`. A host back end needs `split`, unless the transform is short, and a `scratch`
 * of dm_plain_fft_floats floats that is 64-byte aligned. */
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

/* ---- oscillators ---- */

/* An oscillator's phasors: out[i] = exp(j 2 pi phase(i)). The phase, in turns, is (first_turn + i *
 * turn_step) / 2^64 plus a random walk, which takes the real steps[i] just before instant i. If the
 * rows of `steps` are NULL, there is no walk.
 *
 * With `restart`, the walk starts from 0. Without it, the walk goes on from `walk`, which is one
 * row in a form that is the back end's own. */
typedef struct DM_NAMED {
    size_t blocks, count;
    uint64_t first_turn, turn_step;
    bool restart;
    dm_view steps, walk, out;
} dm_oscillator_args;

/* Multiplies the samples of every antenna at instant i by phasors[i], in place. Antenna n's sample
 * of that instant is complex number i * instant_pitch + n * antenna_pitch. */
typedef struct DM_NAMED {
    size_t blocks, count, rx;
    size_t instant_pitch, antenna_pitch;
    dm_view phasors, samples;
} dm_mix_args;

/* ---- transmitter ---- */

/* Differential encoding: matrices[s][c] = matrices[s-1][c] V(word), along each of `chains`
 * independent sequences of matrices.
 *
 * Matrix q = s * chains + c takes words[q]. With an Alamouti code, `groups` words are interleaved
 * over groups * entries matrices: matrix q = (i * entries + e) * groups + g takes entry e of the
 * word i * groups + g.
 *
 * With `restart`, step 0 is the identity and its words are unused. Without it, the sequences go on
 * from `state`, which has dm_matrix_rows() rows for each sequence, in a layout that is the back
 * end's own. With `coherent`, codewords are sent as they are, and not multiplied up. */
typedef struct DM_NAMED {
    size_t blocks, steps, chains, groups;
    dm_codebook code;
    bool restart, coherent;
    dm_view words, state, matrices;
} dm_encode_args;

/* The encoder makes its product of unitary words orthonormal again after this many steps. */
enum { DM_STEPS_WITHOUT_DRIFT = 32 };

/* out[i] = the conjugate transpose of in[i], for `count` square matrices. Not in place. */
typedef struct DM_NAMED {
    size_t blocks, count, order;
    dm_view in, out;
} dm_adjoint_args;

/* Where the samples of a word lie in a frame. Antenna n of slot t of entry e of word i is complex
 * number i * item + e * entry + t * slot + n. Only Alamouti codes have both entries and slots, and
 * only they may have another layout than the plain [word][slot][antenna]. */
typedef struct DM_NAMED {
    size_t item, entry, slot;
} dm_grid;

/* samples[i][t][n] += sum over m of channel[i][m][n] X_i[m][t], where X_i is matrices[i]. The
 * second slot of an Alamouti matrix passes through `second_channel` in place of `channel`. If
 * dm_has_pauli_factors holds for the code, a back end may assume it of the matrices.
 *
 * With `turns_noise`, the samples W become (H + W) X, and not H X + W. Only a cyclic or a Weyl code
 * may ask for that. With a cyclic code, `channel` may be `samples`.
 *
 * With `by_symbol`, every slot has a channel of its own, channel[i][t][m][n]. The grid is then the
 * plain one, the noise is not turned, and `second_channel` is not read. */
typedef struct DM_NAMED {
    size_t blocks, count, rx;
    dm_codebook code;
    dm_grid grid;
    bool turns_noise, by_symbol;
    dm_view matrices, channel, second_channel, samples;
} dm_transmit_args;

/* Noise looks the same after a unitary matrix, so (H + W) X has the distribution of H X + W. The
 * fast stream defines the noise of cyclic and Weyl codes in the first way. Whether a word of a
 * group code is decided rightly then depends on H + W alone, and not on the words that were sent.
 */
DM_INLINE bool dm_turns_noise(const dm_codebook *code, dm_generator generator)
{
    return generator == DM_FAST &&
           (code->family == DM_FAMILY_CYCLIC || code->family == DM_FAMILY_WEYL);
}

/* The work of three kernels in one call: the synthesis of the channel, unless its `times` is 0; the
 * noise, which is drawn into the samples; and the transmission. A back end that fuses the three
 * need not write the channel to memory. */
typedef struct DM_NAMED {
    dm_synthesis_args synthesis;
    dm_gaussian_args noise;
    dm_transmit_args transmit;
} dm_propagate_args;

/* The synthesis and the transmission of a propagation, onto samples that already hold their noise.
 * It is only for a propagation of which dm_has_one_sender_by_symbol holds. */
typedef dm_propagate_args dm_transmit_drawn_args;

/* Whether a drawn channel changes in every slot, and the code sends from one of at least four
 * antennas in each. Most of such a channel's gains are then never used. */
DM_INLINE bool dm_has_one_sender_by_symbol(const dm_propagate_args *a)
{
    const dm_codebook *code = &a->transmit.code;
    return a->transmit.by_symbol && a->synthesis.times && dm_has_pauli_factors(code) &&
           code->factors > 1;
}

/* ---- receiver ---- */

/* The plain samples on the host that the next call of a detector will get, as many as the present
 * call has. The 8x8 Weyl detector takes long enough to prefetch them as it works. The pointers may
 * be NULL, or may point past an array's end. */
typedef struct {
    const dm_cell *earlier, *later;
} dm_upcoming;

/* How long a CPU's search waits before it tries again to prove the expected words the best. At a
 * low SNR the try does not pay, and to find that out takes time. It starts as zeros. */
typedef struct {
    unsigned pause, left;
} dm_backoff;

/* Detection: words[i] = the word whose V maximises the metric Re tr(later_i^H earlier_i V).
 *
 * A simulation may give the words that it sent as `expected`, whose rows are otherwise NULL. They
 * change no decision. A back end may use their metrics to rule most of a large code out. */
typedef struct DM_NAMED {
    size_t blocks, count, rx;
    dm_codebook code;
    dm_grid grid;
    dm_view earlier, later, words, expected;
    dm_backoff *tries; /* on the host, and kept from call to call; only with `expected` */
    dm_upcoming upcoming;
} dm_detect_args;

/* Detection on the plain arrays earlier[count] and later[count], which need only 4-byte alignment.
 * The kernel also sets *energy to a sum of the squares of all their cells, each counted at least
 * once, from which the caller can tell whether every sample was finite and in range. */
typedef struct DM_NAMED {
    size_t count, rx;
    dm_codebook code;
    const dm_cell *earlier, *later;
    uint32_t *words;
    float *energy;
} dm_plain_detect_args;

/* The metric that a detector gives every word, as real numbers in words[i][list][word], with
 * dm_metric_lists lists. An Alamouti word's metric is the sum of the metrics of its two halves. */
typedef dm_detect_args dm_metrics_args;

/* Adds to errors[0] the number of bits that differ between sent[i] and decided[i], over all i whose
 * active[i] is set, or over every i if `active` is NULL. With `whole_words`, a wrong word counts
 * once, however many of its bits differ. With `restart`, errors[0] starts from 0. */
typedef struct DM_NAMED {
    size_t blocks, count;
    bool restart, whole_words;
    const uint8_t *active;
    dm_view sent, decided, errors;
} dm_count_args;

/* ---- importance sampling ---- */

/* The number of complex numbers in a tilt, which is the mean and the Cholesky factor of a Gaussian
 * vector of this dimension. Each row holds one entry of the mean, and then that row of the factor's
 * lower triangle. */
DM_INLINE size_t dm_tilt_length(size_t dimension)
{
    return dimension * (dimension + 3) / 2;
}

/* Draws pairs of received matrices from each frame's own Gaussian distribution. At antenna n, the
 * `size` samples of earlier[i], followed by those of later[i], are mean + factor draws[i][n]. The
 * mean and the factor come from tilts[n], or from tilts[0] if the antennas are `alike`. Both
 * outputs are [count][size][rx]. */
typedef struct DM_NAMED {
    size_t blocks, count, size, rx;
    bool alike;
    dm_view tilts, draws, earlier, later;
} dm_tilt_args;

/* Adds to sums[0] the weight exp(-Re tr(later_i^H earlier_i slope)) of each sample i in which the
 * rival won. The rival has won if decided[i] equals rival[0] in the bits that are set in the mask
 * rival[1]. With `restart`, sums[0] starts from 0. Each frame has its own slope[size][size]. The
 * exponent is clamped to +-40. */
typedef struct DM_NAMED {
    size_t blocks, count, size, rx;
    bool restart;
    dm_view slope, rival, earlier, later, decided, sums;
} dm_weigh_args;

/* ---- layout ---- */

/* out[i] = scale * in[index[i]], or 0 where the index is negative. With `add`, that value is added
 * to out[i]. */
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

/* Copies between the array plain[frame][cells], which needs only 4-byte alignment, and a tile.
 * Packing sets the lanes past the last frame to zero. */
typedef struct DM_NAMED {
    size_t frames, cells;
    dm_cell *plain;
    dm_view tile;

    /* The remaining fields apply only to packing on the host. */
    size_t overlap; /* the last `overlap` cells of a frame are also the first of the next */
    /* Unless `largest` is NULL, packing raises it to the greatest cell, with top bits cleared. */
    uint32_t *largest;
    bool prefetch; /* prefetch the frames of a later tile too */
} dm_pack_args;

typedef dm_pack_args dm_unpack_args;

typedef dm_detect_args dm_weyl_args, dm_alamouti_args, dm_cyclic_args, dm_unitary_args;

/* The kernels that every back end has. Kernel `name` takes a dm_name_args. */
// clang-format off
#define DM_KERNELS(X) \
    X(words) X(gaussian) X(synthesis) X(response) X(multipath) X(fft) X(encode) X(transmit) \
    X(weyl) X(alamouti) X(cyclic) X(count) X(tally) X(search) \
    X(remap) X(copy) X(pack) X(unpack) X(probe) \
    X(colour) X(adjoint) X(unitary) X(metrics) X(llrs) X(tilt) X(weigh) \
    X(pick_words) X(replay) X(oscillator) X(mix) \
    X(extrinsic) X(information) X(ldpc_encode) X(ldpc_decode) X(count_blocks)
// clang-format on

#endif
