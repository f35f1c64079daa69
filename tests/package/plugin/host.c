// Loads a plugin as Python loads an extension, and gives it the remaining arguments.
// Usage: host [--after LIBRARY] PLUGIN ARGUMENT...

#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static void* checked(void* found) {
    if (found == NULL) {
        fprintf(stderr, "%s\n", dlerror());
        exit(1);
    }
    return found;
}

int main(int argc, char** argv) {
    int first = 1;
    if (strcmp(argv[1], "--after") == 0) {
        checked(dlopen(argv[2], RTLD_NOW | RTLD_LOCAL));
        first = 3;
    }
    void* plugin = checked(dlopen(argv[first], RTLD_NOW | RTLD_LOCAL));
    int (*run)(int, char**) = (int (*)(int, char**))checked(dlsym(plugin, "run_plugin"));
    const int status = run(argc - first, argv + first);
    return dlclose(plugin) == 0 ? status : 1;
}
