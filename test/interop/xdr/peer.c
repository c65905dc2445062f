/* With "make", writes a sample built in C. Otherwise decodes samples from standard input and encodes each again. */
#include <stdio.h>
#include <string.h>
#include "sample.h"

static sample made(void) {
  static paint paints[] = {{YELLOW, {18446744073709551615u}}, {BLUE, {0}}};
  static link last = {2, NULL}, first = {1, &last};
  return (sample){-7, 4000000000u, -9007199254740993, 0.5f, -1e300, TRUE, BLUE, -300, 200, {1, 2, 3, 4, 5}, {3, "abc"},
                  "caf\xc3\xa9", {1, -2, 3}, {2, paints}, {0, {"ok"}}, {TRUE, {0.1}}, &first};
}

int main(int argc, char **argv) {
  XDR in, out;
  xdrstdio_create(&in, stdin, XDR_DECODE);
  xdrstdio_create(&out, stdout, XDR_ENCODE);
  if (argc > 1 && strcmp(argv[1], "make") == 0) {
    sample value = made();
    return !xdr_sample(&out, &value);
  }
  while (ungetc(getchar(), stdin) != EOF) {
    sample value = {0};
    if (!xdr_sample(&in, &value) || !xdr_sample(&out, &value)) return 1;
  }
  return 0;
}
