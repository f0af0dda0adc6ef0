#include "padewave.h"

#include <stdio.h>
#include <string.h>

int main(int argc, char **argv) {
    if (argc == 2 && strcmp(argv[1], "--version") == 0) {
        printf("padewave %s\n", pdw_version());
        return PDW_OK;
    }
    fputs("usage: padewave --version\n", stderr);
    return PDW_BAD_INPUT;
}
