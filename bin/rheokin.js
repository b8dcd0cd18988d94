#!/usr/bin/env node
import { main } from '../dist/cli.js';

const code = await main(process.argv);
if (code !== 0) process.exitCode = code;
