// Answers on many loopback ports as one emulated signal does: mirror SIGNAL_PORT HOST FIRST_PORT COUNT
// It asks the signal each distinct question once a second. At every third STMP poll of a port, the greens change.

#include <arpa/inet.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/epoll.h>
#include <sys/socket.h>
#include <time.h>

enum { OCTETS = 1500, QUESTIONS = 64, EVENTS = 256, ID_OCTETS = 4, GREENS_AT = 3 };

static struct answer {
  unsigned char question[OCTETS], reply[OCTETS];
  ssize_t asked, replied;
  time_t at;
} answers[QUESTIONS];

static void fail(const char *what) {
  perror(what);
  exit(1);
}

static int open_port(const char *host, int port, int (*attach)(int, const struct sockaddr *, socklen_t)) {
  struct sockaddr_in address = {.sin_family = AF_INET, .sin_port = htons(port), .sin_addr = {inet_addr(host)}};
  int fd = socket(AF_INET, SOCK_DGRAM, 0);
  if (fd < 0 || attach(fd, (struct sockaddr *)&address, sizeof address) < 0) fail("socket");
  return fd;
}

static unsigned char *contents(unsigned char *tag) { return tag + 2 + (tag[1] & 0x80 ? tag[1] & 0x7f : 0); }

// Past the version and the community. The fleet's ids always take four octets.
static unsigned char *request_id(unsigned char *message) {
  unsigned char *community = contents(message) + 3;
  return contents(contents(contents(community) + community[1]));
}

static struct answer *answer_to(int signal, unsigned char *question, ssize_t length) {
  static int next;
  struct answer *found = NULL;
  for (int i = 0; i < QUESTIONS && !found; i++)
    if (answers[i].asked == length && !memcmp(answers[i].question, question, length)) found = &answers[i];
  if (found && found->at == time(NULL)) return found;
  if (!found) found = &answers[next++ % QUESTIONS];
  memcpy(found->question, question, found->asked = length);
  found->at = time(NULL);
  if (send(signal, question, length, 0) < 0 || (found->replied = recv(signal, found->reply, OCTETS, 0)) < 0) fail("signal");
  return found;
}

int main(int argc, char **argv) {
  if (argc != 5) return 2;
  int signal = open_port("127.0.0.1", atoi(argv[1]), connect), first = atoi(argv[3]), count = atoi(argv[4]), ports = epoll_create1(0);
  int *fds = calloc(count, sizeof *fds), *polls = calloc(count, sizeof *polls);
  for (int i = 0; i < count; i++) {
    struct epoll_event event = {.events = EPOLLIN, .data.u32 = i};
    if (epoll_ctl(ports, EPOLL_CTL_ADD, fds[i] = open_port(argv[2], first + i, bind), &event) < 0) fail("epoll");
  }
  puts("listening");
  fflush(stdout);
  for (;;) {
    struct epoll_event events[EVENTS];
    for (int ready = epoll_wait(ports, events, EVENTS, -1), e = 0; e < ready; e++) {
      unsigned char message[OCTETS], id[ID_OCTETS];
      struct sockaddr_in from;
      socklen_t size = sizeof from;
      int i = events[e].data.u32;
      ssize_t length = recvfrom(fds[i], message, OCTETS, 0, (struct sockaddr *)&from, &size);
      if (length <= 0) continue;
      int snmp = message[0] == 0x30;
      if (snmp) memcpy(id, request_id(message), ID_OCTETS), memset(request_id(message), 1, ID_OCTETS);
      struct answer *answer = answer_to(signal, message, length);
      memcpy(message, answer->reply, answer->replied);
      if (snmp) memcpy(request_id(message), id, ID_OCTETS);
      else message[GREENS_AT] = 0x11 << (polls[i]++ + i) / 3 % 4;
      sendto(fds[i], message, answer->replied, 0, (struct sockaddr *)&from, size);
    }
  }
}
