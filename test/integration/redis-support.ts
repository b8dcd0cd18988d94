// A Redis server of a test's own, on loopback, with persistence on.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:net';

import { expect, vi } from 'vitest';

export async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port: free } = server.address();
  await new Promise((resolve) => server.close(resolve));
  return free;
}

export async function startRedis(port, folder) {
  const settings = [
    '--bind',
    '127.0.0.1',
    '--port',
    String(port),
    '--dir',
    folder,
    '--appendonly',
    'yes',
    '--save',
    '',
  ];
  const redis = spawn('redis-server', settings);
  let log = '';
  redis.stdout.on('data', (text) => (log += text));
  await vi.waitFor(() => expect(log).toContain('Ready to accept'), { timeout: 120_000, interval: 20 });
  return redis;
}

export async function kill(child, signal = 'SIGKILL') {
  if (child.exitCode !== null || child.signalCode !== null) return undefined;
  child.kill(signal);
  return (await once(child, 'exit'))[0];
}
