// What the IETF's base modules define, so that nobody needs copies of them: RFC 1155, 1213, 2578, 2579, 2863, 3411,
// 3418, 3419 and 4001.

/** These define the language itself. A copy in a folder is never read. */
export const LANGUAGE_MODULES = /^(RFC-?(1065|1155)(-SMI)?|RFC-?121[25](-MIB)?|SNMPv2-(SMI|TC|CONF)(-v1)?)$/i;

/** For these a copy in a folder comes first, as only their commonly imported names are built in. */
export const COMMON_MODULES =
  /^(RFC-?(1158|1213|1271)(-MIB)?|(SNMPv2|SNMP-FRAMEWORK|TRANSPORT-ADDRESS|INET-ADDRESS|IF|RMON)-MIB)$/i;

const NODES = {
  ccitt: '0',
  'itu-t': '0',
  iso: '1',
  'joint-iso-ccitt': '2',
  'joint-iso-itu-t': '2',
  zeroDotZero: '0 0',
  null: '0 0',
  org: 'iso 3',
  dod: 'org 6',
  internet: 'dod 1',
  directory: 'internet 1',
  mgmt: 'internet 2',
  experimental: 'internet 3',
  private: 'internet 4',
  security: 'internet 5',
  snmpV2: 'internet 6',
  enterprises: 'private 1',
  'mib-2': 'mgmt 1',
  system: 'mib-2 1',
  interfaces: 'mib-2 2',
  at: 'mib-2 3',
  ip: 'mib-2 4',
  icmp: 'mib-2 5',
  tcp: 'mib-2 6',
  udp: 'mib-2 7',
  egp: 'mib-2 8',
  transmission: 'mib-2 10',
  snmp: 'mib-2 11',
  snmpDomains: 'snmpV2 1',
  snmpProxys: 'snmpV2 2',
  snmpModules: 'snmpV2 3',
  snmpTraps: 'snmpModules 1 1 5',
};

const TYPES = `
  IpAddress ::= [APPLICATION 0] OCTET STRING
  Counter ::= [APPLICATION 1] INTEGER
  Gauge ::= [APPLICATION 2] INTEGER
  TimeTicks ::= [APPLICATION 3] INTEGER
  Opaque ::= [APPLICATION 4] OCTET STRING
  Counter64 ::= [APPLICATION 6] INTEGER
  NetworkAddress ::= IpAddress
  Counter32 ::= Counter
  Gauge32 ::= Gauge
  Unsigned32 ::= Gauge
  Integer32 ::= INTEGER (-2147483648..2147483647)
  ObjectName ::= OBJECT IDENTIFIER
  DisplayString ::= TEXTUAL-CONVENTION DISPLAY-HINT "255a" SYNTAX OCTET STRING (SIZE (0..255))
  SnmpAdminString ::= TEXTUAL-CONVENTION DISPLAY-HINT "255t" SYNTAX OCTET STRING (SIZE (0..255))
  OwnerString ::= OCTET STRING (SIZE (0..127))
  PhysAddress ::= TEXTUAL-CONVENTION DISPLAY-HINT "1x:" SYNTAX OCTET STRING
  MacAddress ::= TEXTUAL-CONVENTION DISPLAY-HINT "1x:" SYNTAX OCTET STRING (SIZE (6))
  TruthValue ::= INTEGER { true(1), false(2) }
  TestAndIncr ::= INTEGER (0..2147483647)
  AutonomousType ::= OBJECT IDENTIFIER
  InstancePointer ::= OBJECT IDENTIFIER
  VariablePointer ::= OBJECT IDENTIFIER
  RowPointer ::= OBJECT IDENTIFIER
  RowStatus ::= INTEGER { active(1), notInService(2), notReady(3), createAndGo(4), createAndWait(5), destroy(6) }
  EntryStatus ::= INTEGER { valid(1), createRequest(2), underCreation(3), invalid(4) }
  TimeStamp ::= TimeTicks
  TimeInterval ::= INTEGER (0..2147483647)
  DateAndTime ::= TEXTUAL-CONVENTION DISPLAY-HINT "2d-1d-1d,1d:1d:1d.1d,1a1d:1d" SYNTAX OCTET STRING (SIZE (8 | 11))
  StorageType ::= INTEGER { other(1), volatile(2), nonVolatile(3), permanent(4), readOnly(5) }
  TDomain ::= OBJECT IDENTIFIER
  TAddress ::= OCTET STRING (SIZE (1..255))
  SnmpEngineID ::= OCTET STRING (SIZE (5..32))
  SnmpSecurityModel ::= INTEGER (0..2147483647)
  SnmpMessageProcessingModel ::= INTEGER (0..2147483647)
  SnmpSecurityLevel ::= INTEGER { noAuthNoPriv(1), authNoPriv(2), authPriv(3) }
  TransportDomain ::= OBJECT IDENTIFIER
  TransportAddressType ::= INTEGER {
    unknown(0), udpIpv4(1), udpIpv6(2), udpIpv4z(3), udpIpv6z(4), tcpIpv4(5), tcpIpv6(6), tcpIpv4z(7), tcpIpv6z(8),
    sctpIpv4(9), sctpIpv6(10), sctpIpv4z(11), sctpIpv6z(12), local(13), udpDns(14), tcpDns(15), sctpDns(16) }
  TransportAddress ::= OCTET STRING (SIZE (0..255))
  InetAddressType ::= INTEGER { unknown(0), ipv4(1), ipv6(2), ipv4z(3), ipv6z(4), dns(16) }
  InetAddress ::= OCTET STRING (SIZE (0..255))
  InetAddressPrefixLength ::= Unsigned32 (0..2040)
  InetPortNumber ::= Unsigned32 (0..65535)
  InterfaceIndex ::= Integer32 (1..2147483647)
  InterfaceIndexOrZero ::= Integer32 (0..2147483647)
  ifIndex OBJECT-TYPE SYNTAX InterfaceIndex ACCESS read-only STATUS mandatory ::= { interfaces 2 1 1 }
`;

export function baseModuleText(): string {
  const nodes = Object.entries(NODES).map(([name, arcs]) => `${name} OBJECT IDENTIFIER ::= { ${arcs} }`);
  return `IETF DEFINITIONS ::= BEGIN ${nodes.join('\n')} ${TYPES} END`;
}
