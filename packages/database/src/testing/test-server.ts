/** The URL of a real server to test against, if one is given. With TEST_REQUIRE_SERVERS=1 it must be. */
export function testServerUrl(variable: 'TEST_DATABASE_URL' | 'TEST_NATS_URL'): string | undefined {
  const url = process.env[variable] || undefined;
  if (!url && process.env.TEST_REQUIRE_SERVERS === '1') {
    throw new Error(`TEST_REQUIRE_SERVERS is 1, but ${variable} is not set.`);
  }
  return url;
}
