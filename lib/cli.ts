// The entry of the bundle that bin/rheokin.js runs.
export { main } from './cli/main.js';
