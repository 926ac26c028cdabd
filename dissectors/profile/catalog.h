// The profiles that can be named: the user's own, then the built-in ones. Each is loaded when it is first needed.
#pragma once

#include "dissectors/profile/profile.h"

typedef struct Catalog Catalog;

enum { MAX_CATALOG_FILE = 8 << 20 };

// Reads a whole file, or as much as shows that it has more than MAX_CATALOG_FILE bytes.
typedef bool (*FileReader)(const char *path, Buffer *content);

Catalog *catalog_new(FileReader read_file);
void catalog_free(Catalog *catalog);
// Where the lines go that say how a register map was read.
void catalog_set_teller(Catalog *catalog, void (*tell)(const char *pattern, ...));
// Makes the user's file NAME.lua known as NAME.
void catalog_add_file(Catalog *catalog, const char *path);

// By name in any letter case, or by path if it has a slash or ends as a profile or a register map does.
// Several threads may each get another built-in one at once.
const Device *catalog_get(Catalog *catalog, const char *name, Problem *problem);
// The profile that a capture file names by its id, from the sources that it carries if there are any.
const Device *catalog_adopt(Catalog *catalog, const char *id, const Source *sources, size_t count, Problem *problem);

// The profiles that have a name.
size_t catalog_count(const Catalog *catalog);
const char *catalog_name(const Catalog *catalog, size_t index);
// The user's file, or NULL for a built-in profile.
const char *catalog_path(const Catalog *catalog, size_t index);
// At least the id, title, proofs and hints.
const Device *catalog_outline(Catalog *catalog, size_t index, Problem *problem);
