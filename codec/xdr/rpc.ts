/**
 * What specifications such as NFSv4.1's take from the headers of ONC RPC: RFC 5531 8.2 and appendix A, with the older
 * names of the C library. A specification's own definition of a name comes first.
 */
export const RPC_DEFINITIONS = `
  enum auth_flavor { AUTH_NONE = 0, AUTH_SYS = 1, AUTH_SHORT = 2, AUTH_DH = 3, AUTH_KERB = 4, RPCSEC_GSS = 6, AUTH_TLS = 7 };
  const AUTH_NULL = 0; const AUTH_UNIX = 1; const AUTH_DES = 3;
  const MAX_AUTH_BYTES = 400; const MAX_MACHINE_NAME = 255; const MAXNETNAMELEN = 255; const NGRPS = 16;
  struct opaque_auth { auth_flavor flavor; opaque body<400>; };
  struct authsys_parms {
    unsigned int stamp; string machinename<255>; unsigned int uid; unsigned int gid; unsigned int gids<16>;
  };
  typedef authsys_parms authunix_parms;
  struct netbuf { unsigned int maxlen; opaque buf<>; };
  typedef unsigned int uid_t; typedef unsigned int gid_t;
  enum rpc_gss_svc_t { RPC_GSS_SVC_NONE = 1, RPC_GSS_SVC_INTEGRITY = 2, RPC_GSS_SVC_PRIVACY = 3 };`;
