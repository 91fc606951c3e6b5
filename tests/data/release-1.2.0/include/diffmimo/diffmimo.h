/* diffmimo: differential MIMO links and their kernels. This header brings in all the others, and
 * base.h has the rules that every call follows. */
#ifndef DIFFMIMO_H
#define DIFFMIMO_H

#include "diffmimo/base.h"
#include "diffmimo/ber.h"
#include "diffmimo/code.h"
#include "diffmimo/context.h"
#include "diffmimo/design.h"
#include "diffmimo/frames.h"
#include "diffmimo/kernels.h"
#include "diffmimo/labels.h"
#include "diffmimo/ldpc.h"
#include "diffmimo/link.h"
#include "diffmimo/ranks.h"
#include "diffmimo/results.h"

#endif
