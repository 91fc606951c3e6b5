/* diffmimo: differential MIMO links and their kernels. This header brings in all the others. */
#ifndef DIFFMIMO_H
#define DIFFMIMO_H

#include "diffmimo/base.h"
#include "diffmimo/ber.h"
#include "diffmimo/code.h"
#include "diffmimo/context.h"
#include "diffmimo/kernels.h"
#include "diffmimo/link.h"
#include "diffmimo/results.h"

#endif
