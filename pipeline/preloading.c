#include "pipeline/preloading.h"

#include <stdatomic.h>

#include "dissectors/profile/stations.h"
#include "platform/thread.h"

typedef struct {
    Catalog *catalog;
    const Words *devices;
    atomic_size_t next; // in the catalog; no two threads may take one profile
} Preloading;

static bool is_named(const Words *devices, const char *profile) {
    for (size_t i = 0; i < devices->count; i++)
        if (assignment_names(devices->items[i], profile))
            return true;
    return false;
}

static void load_the_rest(void *argument) {
    Preloading *preloading = argument;
    Catalog *catalog = preloading->catalog;
    Problem ignored;
    for (size_t i; (i = atomic_fetch_add(&preloading->next, 1)) < catalog_count(catalog);)
        if (!catalog_path(catalog, i) && is_named(preloading->devices, catalog_name(catalog, i)))
            catalog_get(catalog, catalog_name(catalog, i), &ignored);
}

void preload_profiles(Catalog *catalog, const Words *devices) {
    if (devices->count < 2)
        return;
    Preloading preloading = {catalog, devices};
    Thread *helper = thread_start(load_the_rest, &preloading);
    load_the_rest(&preloading);
    thread_join(helper);
}
