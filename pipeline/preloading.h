// Loads the built-in profiles that -d names, two at a time: a large one takes as long as 80,000 frames do.
#pragma once

#include "dissectors/profile/catalog.h"
#include "pipeline/settings.h"

// It says nothing of a mistake in `devices`, which parsing them meets again.
void preload_profiles(Catalog *catalog, const Words *devices);
