/* Usage: program der|uper encode|decode COUNT HEX. Prints the CPU nanoseconds that asn1c's code takes for one
 * value of the type that the macro DEFINITION names, and fails unless the value still encodes to HEX. */
#include <asn_application.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

extern asn_TYPE_descriptor_t DEFINITION;
static int der;
static unsigned char input[256], output[256];
static size_t size;

static double cpu(void) {
  struct timespec now;
  clock_gettime(CLOCK_PROCESS_CPUTIME_ID, &now);
  return now.tv_sec * 1e9 + now.tv_nsec;
}

static void *decode(void) {
  void *record = NULL;
  asn_dec_rval_t result = der ? ber_decode(NULL, &DEFINITION, &record, input, size)
                              : uper_decode_complete(NULL, &DEFINITION, &record, input, size);
  if (result.code != RC_OK) exit(1);
  return record;
}

static void encode(void *record) {
  ssize_t count = der ? der_encode_to_buffer(&DEFINITION, record, output, sizeof output).encoded
                      : (uper_encode_to_buffer(&DEFINITION, record, output, sizeof output).encoded + 7) / 8;
  if (count != (ssize_t)size) exit(1);
}

int main(int argc, char **argv) {
  der = !strcmp(argv[1], "der");
  int encoding = !strcmp(argv[2], "encode"), count = atoi(argv[3]);
  while (sscanf(argv[4] + 2 * size, "%2hhx", input + size) == 1) size++;
  void *record = decode();
  double start = cpu();
  for (int i = 0; i < count; i++) {
    if (encoding) encode(record);
    else ASN_STRUCT_FREE(DEFINITION, decode());
  }
  printf("%f\n", (cpu() - start) / count);
  encode(record);
  return memcmp(input, output, size) != 0;
}
