const CAUSES: [code: RegExp, why: string][] = [
  [/^ECONNREFUSED$/, 'nothing is listening there. Check the address, and that the server is up.'],
  [/^(ENOTFOUND|EAI_AGAIN)$/, 'its name was not found. Check the address and your network.'],
  [/^E(HOST|NET)UNREACH$/, 'there is no route to it. Check your network or VPN.'],
  [/^EPROTO$|WRONG_VERSION/, 'it does not speak HTTPS. Check the address.'],
  [
    /SELF_SIGNED|UNABLE_TO_(VERIFY|GET_ISSUER)/,
    "its certificate is not trusted. Name its authority's file in NODE_EXTRA_CA_CERTS.",
  ],
  [/^CERT_HAS_EXPIRED$/, "its certificate has expired. Check this machine's clock."],
  [/ALTNAME_INVALID$/, 'its certificate is for another name. Check the address.'],
];

/** What a socket's error code means and what to do, worded to follow "Cannot reach …:". */
export function networkCause(code: string): string | undefined {
  return CAUSES.find(([pattern]) => pattern.test(code))?.[1];
}
