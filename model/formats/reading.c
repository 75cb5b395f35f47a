/* What the readers of MPS and LP share. */
#include "formats.h"
#include "model/extensions/sets.h"

lpscale_status lps_missing_end(lps_input *input, const lpscale_file_options *options,
                               const char *word)
{
    LPS_TRY(input->status);
    if (!options->allow_missing_end)
        return LPS_BAD(input,
                       "the file ends without %s, so it may have been cut off; if it is whole, add "
                       "%s or use --allow-missing-end",
                       word, word);
    lps_note(input, "the file ends without %s; taken as whole", word);
    return LPSCALE_OK;
}

lpscale_status lps_read_either(lps_input *input, const lpscale_file_options *options,
                               lps_builder *builder, lps_variant_reader *read, int first,
                               int second)
{
    lpscale_context *context = input->context;
    int64_t first_reached, second_reached;
    lpscale_status status = read(input, options, builder, first, &first_reached);
    if (status != LPSCALE_ERROR_FORMAT || first == second) return status;

    /* Start again, keeping the first message in case the second variant gets no further. */
    char first_message[LPS_MESSAGE_SIZE];
    memcpy(first_message, context->message, sizeof first_message);
    lps_free_builder(builder);
    LPS_TRY(lps_start_model(builder, context));
    LPS_TRY(lps_rewind(input));
    status = read(input, options, builder, second, &second_reached);
    if (status == LPSCALE_ERROR_FORMAT && second_reached <= first_reached)
        lps_say(context, "%s", first_message);
    return status;
}

static const char *extension_name(int extension)
{
    switch (extension) {
    case LPSCALE_SETS: return "special ordered sets (SOS)";
    case LPSCALE_INDICATORS: return "indicator constraints";
    default: return "quadratic terms";
    }
}

lpscale_status lps_need_consent(lps_input *input, const lpscale_file_options *options,
                                int extension)
{
    if (options->extensions & extension) return LPSCALE_OK;
    return LPS_REFUSE(input,
                      "%s are not supported by the program that reads this file; it must ask for "
                      "these extensions",
                      extension_name(extension));
}

int lps_set_type_of(lps_span word)
{
    if (!lps_starts_with(word, "S") || word.length > strlen("S99")) return 0;
    int64_t type;
    if (!lps_parse_count(lps_span_from(word, 1), &type)) return 0;
    return (int)type;
}

lpscale_status lps_start_read_set(lps_input *input, const lpscale_file_options *options,
                                  lps_builder *builder, int type, lps_span name, int64_t *line)
{
    LPS_TRY(lps_end_read_set(input, builder, line));
    LPS_TRY(lps_need_consent(input, options, LPSCALE_SETS));
    if (type > 2)
        return LPS_REFUSE(input, "special ordered sets of type S%d are not supported", type);
    LPS_TRY(lps_here(input, lps_add_set(builder, type, name)));
    *line = input->line;
    return LPSCALE_OK;
}

lpscale_status lps_end_read_set(lps_input *input, lps_builder *builder, int64_t *line)
{
    bool has_equal_weights = false;
    if (*line) LPS_TRY(lps_close_set(builder, &has_equal_weights));
    if (has_equal_weights)
        lps_note_at(input, *line,
                    "this set has equal weights, which keep their order; CPLEX refuses them");
    *line = 0;
    return LPSCALE_OK;
}
