/*
 * Keeps 16 requests in flight to a UDP port on loopback, and checks every reply octet for octet.
 *
 *   udp-load PORT COUNT REQUEST_HEX REPLY_HEX
 *
 * Where both hold the four octets 7A 7A 7A 7A, those are the request-id, and each request gets its own.
 */
#define _GNU_SOURCE
#include <arpa/inet.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>

enum { IN_FLIGHT = 16, MAX_OCTETS = 2048, FIRST_ID = 0x10000000 };

struct message {
  unsigned char octets[MAX_OCTETS];
  size_t length;
  unsigned char *id;
};

static void fail(const char *why) {
  fprintf(stderr, "udp-load: %s\n", why);
  exit(1);
}

static void parse(struct message *message, const char *hex) {
  message->length = strlen(hex) / 2;
  if (message->length > MAX_OCTETS) fail("the message is too long");
  for (size_t i = 0; i < message->length; i++) sscanf(hex + 2 * i, "%2hhx", &message->octets[i]);
  message->id = memmem(message->octets, message->length, "zzzz", 4);
}

static void number(struct message *message, long sequence) {
  uint32_t id = htonl(FIRST_ID + sequence);
  if (message->id) memcpy(message->id, &id, sizeof id);
}

int main(int argc, char **argv) {
  static struct message request, reply;
  unsigned char received[MAX_OCTETS];
  if (argc != 5) fail("usage: udp-load PORT COUNT REQUEST_HEX REPLY_HEX");
  long count = atol(argv[2]);
  parse(&request, argv[3]);
  parse(&reply, argv[4]);

  struct sockaddr_in server = {AF_INET, htons(atoi(argv[1])), {htonl(INADDR_LOOPBACK)}};
  struct timeval patience = {10, 0};
  int link = socket(AF_INET, SOCK_DGRAM, 0);
  setsockopt(link, SOL_SOCKET, SO_RCVTIMEO, &patience, sizeof patience);
  if (connect(link, (struct sockaddr *)&server, sizeof server) < 0) fail("cannot connect");

  for (long sent = 0, answered = 0; answered < count; answered++) {
    for (; sent < count && sent < answered + IN_FLIGHT; sent++) {
      number(&request, sent);
      if (send(link, request.octets, request.length, 0) < 0) fail("cannot send");
    }
    ssize_t length = recv(link, received, sizeof received, 0);
    if (length < 0) fail("no reply");
    number(&reply, answered);
    if ((size_t)length != reply.length || memcmp(received, reply.octets, length) != 0) fail("a reply is wrong");
  }
  return 0;
}
