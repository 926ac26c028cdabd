// Is the trouble our own? Wrong settings, swapped wires, another protocol, or half of the conversation.
#pragma once

#include "analysis/causes/inquiry.h"

// For a capture with next to no sound frame.
void suspect_setup(Inquiry *inquiry);
void suspect_one_direction(Inquiry *inquiry);
void suspect_wrong_framing(Inquiry *inquiry);
