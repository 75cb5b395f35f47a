/* The platform on Windows, as far as the core needs it. Paths are in the system's code page. */
#include "platform.h"

#include <locale.h>
#include <malloc.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <windows.h>

double lps_seconds_now(void)
{
    LARGE_INTEGER ticks, per_second;
    QueryPerformanceCounter(&ticks);
    QueryPerformanceFrequency(&per_second);
    return (double)ticks.QuadPart / (double)per_second.QuadPart;
}

bool lps_is_forked_child(void)
{
    return false;
}

/* Windows has no limit on threads but memory. */
int lps_startable_threads(int wanted)
{
    return wanted;
}

const char *lps_trusted_variable(const char *name)
{
    return getenv(name);
}

uint64_t lps_physical_memory(void)
{
    MEMORYSTATUSEX status = {.dwLength = sizeof status};
    return GlobalMemoryStatusEx(&status) ? status.ullTotalPhys : 0;
}

void *lps_allocate_aligned(size_t alignment, size_t bytes)
{
    return _aligned_malloc(bytes, alignment);
}

void lps_free_aligned(void *memory)
{
    _aligned_free(memory);
}

/* Large pages need a privilege that programs do not have. */
void lps_prefer_huge_pages(void *memory, size_t bytes)
{
    (void)memory;
    (void)bytes;
}

/* The locale's decimal point is one character in every locale of Windows. */
static void replace_point(char *text, char from, char to)
{
    char *point = strchr(text, from);
    if (point) *point = to;
}

bool lps_read_decimal(const char *text, double *value)
{
    /* strtod wants the locale's point, so it reads a copy that has that in the place of '.'. */
    char copy[512];
    char point = *localeconv()->decimal_point;
    if (strlen(text) >= sizeof copy) return false;
    if (point != '.' && strchr(text, point)) return false;
    strcpy(copy, text);
    replace_point(copy, '.', point);

    char *end;
    *value = strtod(copy, &end);
    return end != copy && !*end;
}

void lps_write_decimal(char *text, size_t capacity, int digits, double value)
{
    snprintf(text, capacity, "%.*g", digits, value);
    replace_point(text, *localeconv()->decimal_point, '.');
}

static char library_folder[MAX_PATH];

__attribute__((constructor)) static void find_library_folder(void)
{
    const DWORD by_address =
        GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS | GET_MODULE_HANDLE_EX_FLAG_UNCHANGED_REFCOUNT;
    HMODULE self;
    if (!GetModuleHandleExA(by_address, library_folder, &self)) return;
    if (self == GetModuleHandleA(NULL)) return; /* this code is linked into the program */

    DWORD length = GetModuleFileNameA(self, library_folder, sizeof library_folder);
    char *last_backslash = length < sizeof library_folder ? strrchr(library_folder, '\\') : NULL;
    if (last_backslash)
        *last_backslash = '\0';
    else
        library_folder[0] = '\0';
}

const char *lps_library_folder(void)
{
    return library_folder;
}

void lps_list_folder(const char *path, void (*visit)(void *data, const char *name), void *data)
{
    char pattern[MAX_PATH];
    WIN32_FIND_DATAA entry;
    if (snprintf(pattern, sizeof pattern, "%s\\*", path) >= (int)sizeof pattern) return;
    HANDLE listing = FindFirstFileA(pattern, &entry);
    if (listing == INVALID_HANDLE_VALUE) return;
    do visit(data, entry.cFileName);
    while (FindNextFileA(listing, &entry));
    FindClose(listing);
}

/* Never unloaded: a driver's idle threads would be left running in unmapped code. */
void *lps_load_symbol(const char *path, const char *name, const char **error)
{
    static _Thread_local char message[64];
    /* The flag finds a plugin's dependencies beside it. It needs a full path with backslashes. */
    char full[MAX_PATH];
    DWORD length = GetFullPathNameA(path, sizeof full, full, NULL);
    HMODULE library = NULL;
    if (length > 0 && length < sizeof full)
        library = LoadLibraryExA(full, NULL, LOAD_WITH_ALTERED_SEARCH_PATH);
    if (library) {
        *error = NULL;
        return (void *)GetProcAddress(library, name);
    }
    *error = message;
    snprintf(message, sizeof message, "Windows cannot load it (error %lu)", GetLastError());
    return NULL;
}
