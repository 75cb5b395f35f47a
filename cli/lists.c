/* The subcommands that list backends and methods. */
#include "markup.h"
#include "terminal.h"

static const char *const kinds[] = {
    [LPSCALE_DEVICE_CPU] = "cpu", [LPSCALE_DEVICE_GPU] = "gpu", [LPSCALE_DEVICE_OTHER] = "other"};

static void json_device(void *out, const lpscale_device *device)
{
    bool exists = device->index >= 0; /* a backend without a device is listed too */
    json_open(out, NULL, '{');
    json_text(out, "name", device->backend);
    json_bool(out, "available", !device->reason);
    if (device->reason) json_text(out, "reason", device->reason);
    if (exists) {
        json_number(out, "index", device->index);
        json_text(out, "device", device->name);
        json_text(out, "kind", kinds[device->kind]);
        json_number(out, "memory", (double)device->memory);
    }
    json_close(out, '}');
}

static void print_device(void *unused, const lpscale_device *device)
{
    (void)unused;
    enum { NAME_WIDTH = 10, GIBIBYTE = 1 << 30 };
    bool exists = device->index >= 0;
    bool is_available = !device->reason;

    int width = printf("%s", device->backend);
    if (exists) width += printf(":%d", device->index);
    int padding = width < NAME_WIDTH ? NAME_WIDTH - width : 0;
    printf("%*s ", padding, "");

    if (is_available)
        print_coloured(stdout, GREEN, "available    ");
    else
        print_coloured(stdout, YELLOW, "unavailable  ");

    if (exists && (is_available || device->memory > 0)) {
        print_name(stdout, device->name);
        printf(" (%s, %.1f GiB)", kinds[device->kind], (double)device->memory / GIBIBYTE);
        if (!is_available) fputs(": ", stdout);
    }
    if (!is_available) fputs(device->reason, stdout);
    putchar('\n');
}

static int list_backends(lpscale_context *context, const arguments *given)
{
    if (!given->json) {
        if (lpscale_list_devices(context, print_device, NULL)) return library_failure(context);
        return EXIT_DONE;
    }
    json out = {.to = stdout};
    json_open(&out, NULL, '[');
    if (lpscale_list_devices(context, json_device, &out)) return library_failure(context);
    json_close(&out, ']');
    return EXIT_DONE;
}

static void json_methods(void)
{
    json out = {.to = stdout};
    json_open(&out, NULL, '[');
    for (int k = 0; lpscale_method_at(k); k++) {
        const lpscale_method *method = lpscale_method_at(k);
        json_open(&out, NULL, '{');
        json_text(&out, "name", method->name);
        json_text(&out, "description", method->description);
        json_number(&out, "passes", method->passes);
        json_number(&out, "tolerance", method->tolerance);
        json_number(&out, "paper_number", method->paper_number);
        json_close(&out, '}');
    }
    json_close(&out, ']');
}

static void print_method(const lpscale_method *method)
{
    char number[16] = "";
    if (method->paper_number) snprintf(number, sizeof number, "S%d", method->paper_number);

    char defaults[48] = "";
    if (method->passes && method->tolerance > 0)
        snprintf(defaults, sizeof defaults, "%d:%g", method->passes, method->tolerance);
    else if (method->passes)
        snprintf(defaults, sizeof defaults, "%d", method->passes);
    printf("%-4s %-15s %-9s %s\n", number, method->name, defaults, method->description);
}

static void print_methods(void)
{
    puts("A method is a comma-separated list of stages, each NAME[:PASSES[:TOLERANCE]].\n"
         "S1 to S10 are the methods of Ploskas and Samaras.\n\n"
         "     NAME            DEFAULT");
    for (int k = 0; lpscale_method_at(k); k++) print_method(lpscale_method_at(k));
    printf("%-4s %-15s %-9s %s\n", "", "jacobi-NAME", "",
           "rows and columns at once, by the root of NAME's step; not for mpsx");
}

static int list_methods(lpscale_context *context, const arguments *given)
{
    (void)context;
    if (given->json)
        json_methods();
    else
        print_methods();
    return EXIT_DONE;
}

const subcommand backends_command = {
    .name = "backends",
    .summary = "list the backends and their devices",
    .options = OPTION_JSON,
    .details = "Lists each backend's devices, or why it cannot run here.",
    .example = "lpscale backends --json",
    .run = list_backends,
};

const subcommand methods_command = {
    .name = "methods",
    .summary = "list the scaling methods",
    .options = OPTION_JSON,
    .details = "Lists the stages of which a method is made.",
    .example = "lpscale methods",
    .run = list_methods,
};
