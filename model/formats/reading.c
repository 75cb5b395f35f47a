/* What the readers of MPS and LP share. */
#include "formats.h"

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
