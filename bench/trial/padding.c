/* Linked first, this moves all other code and constants by no round number, as an edit would. It is
 * longer than a page, so that the kernels, which each begin one, move too. */
__asm__(".text\n.skip 10923\n.section .rodata\n.skip 1171\n.text");

extern const int dm_trial_padding;
const int dm_trial_padding = 0;
