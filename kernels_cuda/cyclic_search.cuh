// Searches a cyclic code of any size, for several frames in each thread.
//
// A CUDA block brings the code's table through shared memory, a part at a time, and all its threads
// read the same entry, which is a broadcast. That sweep keeps only the greatest score, and the
// group of rows that has it, so that nearly all of its instructions are multiply-adds. The one
// group is then scored again, to find the word. A code of a single group needs no sweep, and so
// neither shared memory nor a barrier.
#pragma once

#include "kernels_cuda/cyclic_score.cuh"

#include <type_traits>

namespace dm
{

constexpr unsigned GROUP_ROWS = 8;

template <unsigned ENTRIES, unsigned FRAMES>
class CyclicSearch
{
public:
    // The caller fills in each frame's z, and leaves it zero past the code's entries.
    Complex z[FRAMES][ENTRIES] = {};

    DEVICE explicit CyclicSearch(const dm_codebook &code) : code_(code) {}

    // Returns each frame's word that maximises Re of the sum over k of z[k] times the word's symbol
    // k. Every thread of the CUDA block must call this.
    DEVICE Cells<unsigned, FRAMES> words()
    {
        const bool all_odd = code_.odd == code_.entries;
        if (!all_odd) {
            const unsigned passes = dm_has_bits(&code_) ? 2 : 1;
#pragma unroll 1
            for (unsigned pass = 0; pass < passes; pass++) {
                sweep<false>(pass);
                negate_odd_entries();
            }
        } else if (dm_code_row_count(&code_) > GROUP_ROWS) {
            sweep<true>(0);
        }
        Cells<unsigned, FRAMES> found;
#pragma unroll
        for (unsigned f = 0; f < FRAMES; f++)
            found.of[f] = word_in_group(z[f], best_[f].group, all_odd);
        return found;
    }

private:
    static constexpr unsigned PART_ROWS = 512 / ENTRIES;
    static constexpr unsigned SECOND_PASS = 1U << 31;

    struct BestGroup {
        float score = -INFINITY;
        unsigned group = 0; // its first row, with SECOND_PASS if it is of that pass
    };

    static DEVICE CodeRow<ENTRIES> *shared_rows()
    {
        __shared__ CodeRow<ENTRIES> rows[PART_ROWS];
        return rows;
    }

    DEVICE void negate_odd_entries(Complex *of_frame) const
    {
#pragma unroll
        for (unsigned k = 0; k < ENTRIES; k++)
            of_frame[k] = of_frame[k] * (code_.place[k] < code_.odd ? -1.0F : 1.0F);
    }

    DEVICE void negate_odd_entries()
    {
#pragma unroll
        for (unsigned f = 0; f < FRAMES; f++)
            negate_odd_entries(z[f]);
    }

    template <bool ALL_ODD>
    DEVICE void score_group(const CodeRow<ENTRIES> *rows, unsigned group)
    {
        float most[FRAMES];
#pragma unroll
        for (unsigned f = 0; f < FRAMES; f++)
            most[f] = best_[f].score;
#pragma unroll
        for (unsigned i = 0; i < GROUP_ROWS; i++) {
            const CodeRow<ENTRIES> row = rows[i];
#pragma unroll
            for (unsigned f = 0; f < FRAMES; f++)
                most[f] = fmaxf(most[f], row_score(row.sums(z[f]), ALL_ODD));
        }
#pragma unroll
        for (unsigned f = 0; f < FRAMES; f++)
            best_[f] = {.score = most[f],
                        .group = most[f] > best_[f].score ? group : best_[f].group};
    }

    template <bool ALL_ODD>
    DEVICE void sweep(unsigned pass)
    {
        CodeRow<ENTRIES> *part = shared_rows();
        const unsigned rows =
            (dm_code_row_count(&code_) + GROUP_ROWS - 1) / GROUP_ROWS * GROUP_ROWS;
#pragma unroll 1
        for (unsigned first = 0; first < rows; first += PART_ROWS) {
            const unsigned count = min(rows - first, PART_ROWS);
            __syncthreads();
            fetch_rows(code_, first, count, part);
            __syncthreads();
#pragma unroll 1
            for (unsigned row = 0; row < count; row += GROUP_ROWS)
                score_group<ALL_ODD>(part + row, pass * SECOND_PASS + first + row);
        }
    }

    DEVICE unsigned word_in_group(Complex *of_frame, unsigned group, bool all_odd) const
    {
        const unsigned first = group % SECOND_PASS;
        const unsigned end = min(first + GROUP_ROWS, dm_code_row_count(&code_));
        const unsigned raised = group >= SECOND_PASS ? code_.size / 2 : 0;
        if (group >= SECOND_PASS)
            negate_odd_entries(of_frame);
        BestRow best;
#pragma unroll 1
        for (unsigned row = first; row < end; row++) {
            CodeRow<ENTRIES> entries;
#pragma unroll
            for (unsigned k = 0; k < ENTRIES; k++)
                entries.at[k] = code_entry(code_, row, k);
            best.consider(row + raised, entries.sums(of_frame), all_odd);
        }
        return dm_has_bits(&code_) ? best.word(code_, all_odd) : best.word_of_any_size(code_);
    }

    const dm_codebook &code_;
    BestGroup best_[FRAMES];
};

// The work of a detector whose threads each do one CyclicSearch, for each of `searches` pieces.
template <unsigned ENTRIES, unsigned FRAMES>
Work search_work(const char *name, const dm_detect_args &a, size_t searches)
{
    const double per_entry = 16.0 * static_cast<double>(a.rx) + 2.0 * a.code.size;
    return {.name = name,
            .blocks = a.blocks,
            .pieces = searches,
            .frames_per_thread = FRAMES,
            .operations = FRAMES * ENTRIES * per_entry};
}

// Calls `with` on a compile-time constant: the least of the compiled numbers of entries that holds
// the code.
template <typename Function>
void for_length(const dm_codebook &code, Function with)
{
    if (code.entries == 1)
        with(std::integral_constant<unsigned, 1>());
    else if (code.entries <= 4)
        with(std::integral_constant<unsigned, 4>());
    else if (code.entries <= 8)
        with(std::integral_constant<unsigned, 8>());
    else
        with(std::integral_constant<unsigned, DM_MAX_ENTRIES>());
}

} // namespace dm
