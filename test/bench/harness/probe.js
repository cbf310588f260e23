// Loaded into each measured process, to answer the benchmark's questions about it.
process.on('message', (question) => {
  if (question === 'collect') {
    globalThis.gc();
    globalThis.gc();
    process.send(process.memoryUsage());
  } else if (question === 'usage') {
    const { userCPUTime, systemCPUTime, maxRSS } = process.resourceUsage();
    process.send({ cpu: userCPUTime + systemCPUTime, peakMemory: maxRSS * 1024 });
  }
});
process.channel?.unref();
