# A patch for each Deployment: the shipped models serve, and each new pod downloads what its extra needs.
- {op: replace, path: /spec/template/spec/volumes/1, value: {name: downloads, emptyDir: {}}}
- {op: replace, path: /spec/template/spec/volumes/2, value: {name: models, emptyDir: {}}}
