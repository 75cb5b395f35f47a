/* The subcommands that list backends and methods. */
#include "markup.h"
#include "terminal.h"

static const char *const kinds[] = {"cpu", "gpu", "other"};

static void json_device(void *out, const lpscale_device *device)
{
    bool exists = device->index >= 0;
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
    int width = printf(device->index < 0 ? "%s" : "%s:%d", device->backend, device->index);
    printf("%*s ", width < NAME_WIDTH ? NAME_WIDTH - width : 0, "");
    print_coloured(stdout, device->reason ? YELLOW : GREEN,
                   device->reason ? "unavailable  " : "available    ");
    if (device->index >= 0 && (device->memory > 0 || !device->reason)) {
        print_name(stdout, device->name);
        printf(" (%s, %.1f GiB)%s", kinds[device->kind], (double)device->memory / GIBIBYTE,
               device->reason ? ": " : "");
    }
    puts(device->reason ? device->reason : "");
}

static int list_backends(lpscale_context *context, const arguments *given)
{
    json out = {.to = stdout};
    if (given->json) json_open(&out, NULL, '[');
    if (lpscale_list_devices(context, given->json ? json_device : print_device, &out))
        return library_failure(context);
    if (given->json) json_close(&out, ']');
    return EXIT_DONE;
}

static void json_methods(void)
{
    json out = {.to = stdout};
    json_open(&out, NULL, '[');
    const lpscale_method *method;
    for (int k = 0; (method = lpscale_method_at(k)); k++) {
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

static void print_methods(void)
{
    puts("A method is a comma-separated list of stages, each NAME[:PASSES[:TOLERANCE]].\n"
         "S1 to S10 are the methods of Ploskas and Samaras.\n\n"
         "     NAME            DEFAULT");
    const lpscale_method *method;
    for (int k = 0; (method = lpscale_method_at(k)); k++) {
        char number[16] = "", defaults[48] = "";
        if (method->paper_number) snprintf(number, sizeof number, "S%d", method->paper_number);
        if (method->passes)
            snprintf(defaults, sizeof defaults, method->tolerance > 0 ? "%d:%g" : "%d",
                     method->passes, method->tolerance);
        printf("%-4s %-15s %-9s %s\n", number, method->name, defaults, method->description);
    }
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
