/* The command. A call finds its subcommand here, has its options parsed in arguments.c, and then
 * runs that subcommand's file with a context whose progress, warnings and Ctrl-C go to terminal.c.
 * Most functions that give an int give the exit status, and have printed their error. */
#include "command.h"
#include "paths.h"
#include "terminal.h"

#include <errno.h>

static const subcommand *const commands[] = {&solve_command,   &scale_command,   &info_command,
                                             &compare_command, &unscale_command, &backends_command,
                                             &methods_command};

static void print_help(FILE *to)
{
    fputs("lpscale scales the rows and columns of linear programs, so that solvers get them "
          "right.\n\n"
          "Usage: lpscale COMMAND [OPTIONS]\n\nCommands:\n",
          to);
    for (size_t k = 0; k < COUNT(commands); k++)
        fprintf(to, "  %-10s%s\n", commands[k]->name, commands[k]->summary);
    fputs("\nExample:\n"
          "  lpscale solve model.mps -o model.sol\n\nOr step by step, with any solver:\n"
          "  lpscale scale model.mps -o scaled.mps\n"
          "  glpsol --freemps scaled.mps -w scaled.sol\n"
          "  lpscale unscale scaled.sol --factors scaled.mps.factors -o model.sol\n\n"
          "'lpscale COMMAND --help' lists a command's options; 'lpscale --version' shows the "
          "version.\n",
          to);
}

static int run(const subcommand *command, int count, char **words)
{
    arguments given;
    int status;
    if (!parse_arguments(command, count, words, &given, &status)) return status;
    lpscale_context *context = lpscale_create();
    if (!context) return library_failure(context);
    attach_terminal(context);
    status = command->run(context, &given);
    lpscale_destroy(context);
    detach_terminal();
    return status;
}

static const subcommand *find_command(const char *name)
{
    for (size_t k = 0; k < COUNT(commands); k++)
        if (strcmp(name, commands[k]->name) == 0) return commands[k];
    return NULL;
}

static int help(const char *topic)
{
    const subcommand *command = topic ? find_command(topic) : NULL;
    if (command) return run(command, 2, (char *[]){(char *)topic, "--help", NULL});
    print_help(stdout);
    return EXIT_DONE;
}

static int dispatch(int count, char **words)
{
    if (count < 2) {
        print_help(stderr);
        return EXIT_USAGE;
    }
    const char *name = words[1];
    const subcommand *command = find_command(name);
    if (command) return run(command, count - 1, words + 1);
    if (strcmp(name, "help") == 0) return help(words[2]); /* which is NULL after the last word */
    if (strcmp(name, "--help") == 0 || strcmp(name, "-h") == 0) return help(NULL);
    if (strcmp(name, "--version") == 0) {
        printf("lpscale %s\n", lpscale_version());
        return EXIT_DONE;
    }
    return usage_error(NULL,
                       "unknown command '%s'; the commands are solve, scale, info, compare, "
                       "unscale, backends and methods",
                       name);
}

int main(int count, char **words)
{
    int status = dispatch(count, words);
    if (status == EXIT_DONE && (fflush(stdout) != 0 || ferror(stdout)))
        return cannot_write("<stdout>", errno);
    return status;
}
