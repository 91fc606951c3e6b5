/* Whatever the reader accepts must give a code whose codewords satisfy every check. */
#include "core/outer/ldpc.h"
#include "tests/fuzz/text.h"

#include <string.h>

static void require_checks_hold(const dm_ldpc *code)
{
    const dm_ldpc_graph *graph = &code->graph;
    uint8_t *message = malloc(graph->k), *codeword = malloc(graph->n);
    dm_context *context;
    REQUIRE(message && codeword && dm_context_create("generic", 0, &context, NULL) == DM_OK);
    for (size_t i = 0; i < graph->k; i++)
        message[i] = i % 3 != 1;
    REQUIRE(dm_ldpc_encode(context, code, message, 1, codeword, NULL) == DM_OK);
    for (size_t check = 0; check < graph->layers; check++) {
        unsigned sum = 0;
        for (size_t i = graph->layer_starts[check]; i < graph->layer_starts[check + 1]; i++)
            sum ^= codeword[graph->circulants[i].column];
        REQUIRE(sum == 0);
    }
    dm_context_free(context);
    free(message);
    free(codeword);
}

static dm_status parse(char *text, dm_error *error)
{
    dm_ldpc *code;
    DM_TRY(dm_ldpc_open((dm_input){.name = "input", .bytes = text, .size = strlen(text)}, &code,
                        error));
    require_checks_hold(code);
    dm_ldpc_free(code);
    return DM_OK;
}
