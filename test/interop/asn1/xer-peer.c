/* Reads lines of "TYPE DER XER", the last two in hexadecimal. Answers each with three fields in hexadecimal: the basic
 * and the canonical XER of the value in the DER, and the DER of the value in the XER. */
#include <asn_application.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

extern asn_TYPE_descriptor_t *asn_pdu_collection[];

static int print(const void *data, size_t size, void *unused) {
  for (size_t i = 0; i < size; i++) printf("%02X", ((const unsigned char *)data)[i]);
  return 0;
}

static size_t unhex(char *text) {
  size_t size = strlen(text) / 2;
  for (size_t i = 0; i < size; i++) text[i] = strtol((char[]){text[2 * i], text[2 * i + 1], 0}, NULL, 16);
  return size;
}

int main(void) {
  char *name, *der, *xer;
  while (scanf("%ms %ms %ms", &name, &der, &xer) == 3) {
    asn_TYPE_descriptor_t **type = asn_pdu_collection;
    while (strcmp((*type)->name, name)) type++;
    void *from_der = NULL, *from_xer = NULL;
    int read = ber_decode(NULL, *type, &from_der, der, unhex(der)).code == RC_OK;
    if (!read || xer_encode(*type, from_der, XER_F_BASIC, print, NULL).encoded < 0) printf("failed");
    printf(" ");
    if (!read || xer_encode(*type, from_der, XER_F_CANONICAL, print, NULL).encoded < 0) printf("failed");
    printf(" ");
    read = xer_decode(NULL, *type, &from_xer, xer, unhex(xer)).code == RC_OK;
    if (!read || der_encode(*type, from_xer, print, NULL).encoded < 0) printf("failed");
    printf("\n");
  }
  return 0;
}
